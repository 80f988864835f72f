"""Finding out what a save would change, without keeping it. That is how a revision is drafted."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from django.db import transaction

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import AuditEntry, Role
from sisapp.register.changes import Reviser, change
from sisapp.register.models import Facility
from sisapp.register.resources import RESOURCES, Row
from sisapp.register.shapes import SETTINGS, EntryEdit

# What a revision can carry, in the order in which it is saved: a later row may name an earlier one.
REVISABLE = (SETTINGS, "types", "tags", "replacements", "sifs")
Rows = dict[str, list[Row]]
"""By a name in `REVISABLE`, rows as that resource's `save` takes them."""


def edit_in(logged: AuditEntry) -> EntryEdit:
    resource, old = RESOURCES.get(logged.kind), logged.before
    after = {
        name: value
        for name, value in (logged.after or {}).items()
        if (old is None or old.get(name) != value)
        and (not resource or name in resource.columns[1:])
    }
    before = None if old is None else {name: old.get(name) for name in after}
    return EntryEdit(logged.kind, logged.key, before, after)


def rows_of(edits: list[EntryEdit]) -> Rows:
    """The rows that make these edits, and touch no other column."""
    rows: dict[str, dict[str, Row]] = {}
    for edit in edits:
        key = {} if edit.resource == SETTINGS else {RESOURCES[edit.resource].key: edit.key}
        by_key = rows.setdefault(edit.resource, {})
        by_key[edit.key] = {**by_key.get(edit.key, key), **edit.after}
    return {resource: list(by_key.values()) for resource, by_key in rows.items()}


@dataclass(frozen=True)
class Rehearsal:
    """Save with its `facility` and `actor`, whom a locked register lets through."""

    facility: Facility
    actor: Reviser
    since: int

    def edits(self) -> list[EntryEdit]:
        """What has been saved so far, as the audit trail tells it."""
        trail = AuditEntry.objects.filter(facility=self.facility.code, id__gt=self.since)
        logged = trail.filter(kind__in=REVISABLE, action__in=("added", "changed")).order_by("id")
        return [edit for edit in map(edit_in, logged) if edit.after]


@contextmanager
def rehearsal(facility: Facility, actor: Actor) -> Iterator[Rehearsal]:
    """Everything that the block saves is rolled back. Other writers wait meanwhile."""
    own = Facility.objects.get(pk=facility.pk)
    with transaction.atomic():
        with change(own, actor, Role.VIEWER):
            trail = AuditEntry.objects.filter(facility=own.code).order_by("-id")
            last = trail.values_list("id", flat=True).first() or 0
        yield Rehearsal(own, Reviser.of(actor), last)
        transaction.set_rollback(True)
