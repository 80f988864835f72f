"""Audited changes to a stored record, for the services that do not go through `Resource.save`."""

from collections.abc import Iterator
from contextlib import contextmanager

from sisapp.records.models import Record
from sisapp.register.changes import Change
from sisapp.register.resources import RESOURCES


@contextmanager
def editing(change: Change, record: Record, action: str, reason: str = "") -> Iterator[None]:
    """Save the record, with an audit row, if it is new or the block changes it."""
    resource = RESOURCES[record.RESOURCE]
    before = resource.row(record) if record.pk else None
    yield
    if (after := resource.row(record)) != before:
        record.updated_at = change.at
        record.save()
        if before is None:
            after = {name: value for name, value in after.items() if value}
        change.log(action, resource.name, record, before=before, after=after, reason=reason)
