"""Adding the records of a form: with a reference if they lack one, and once however often sent."""

import hashlib
from collections.abc import Sequence
from uuid import UUID

from sisapp.accounts.audit import Actor
from sisapp.core.errors import Refused
from sisapp.records.models import SentForm
from sisapp.records.resources.base import R, RecordResource
from sisapp.register.changes import change
from sisapp.register.models import Facility
from sisapp.register.resources import Row


class SentBefore(Refused):
    """The form has added records already, and now holds other values."""


def add_once(
    resource: RecordResource[R],
    *,
    facility: Facility,
    actor: Actor,
    rows: Sequence[Row],
    form_id: UUID | None,
    by_tag: bool = False,
) -> list[R]:
    """The rows share one reference. With `by_tag`, each gets it with a slash and its tag."""
    digest = hashlib.sha256(repr((resource.name, actor.name, rows)).encode()).hexdigest()
    with change(facility, actor, resource.role):
        if form_id and (
            sent := SentForm.objects.filter(facility=facility, form_id=form_id).first()
        ):
            if sent.digest != digest:
                raise SentBefore(
                    f"This form was saved already, as {sent.references[0]}, with other values. "
                    f"Open that {resource.singular} to correct it, or send this again to add "
                    "another."
                )
            return [resource.get(facility, reference) for reference in sent.references]
        shared = rows[0].get("reference") or resource.new_reference(facility)
        named = [
            {**row, "reference": f"{shared}/{row['tag']}" if by_tag else shared} for row in rows
        ]
        records = resource.add_all(facility=facility, actor=actor, rows=named)
        if form_id:
            references = [record.reference for record in records]
            SentForm.objects.create(
                facility=facility, form_id=form_id, digest=digest, references=references
            )
    return records
