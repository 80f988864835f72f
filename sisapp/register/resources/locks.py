"""What keeps an edit from changing a calculation's inputs: a lock, or an approved revision."""

from collections.abc import Collection, Iterable, Iterator
from typing import Any

from sisapp.core.errors import Problem, Refused
from sisapp.register.changes import Change
from sisapp.register.models import DatedChange


class Locked(Refused):
    """The change is sound, but the facility is locked, so it must go by revision."""


def refuse_if_locked(current: Change, changes: Iterable[Problem]) -> None:
    """Each of `changes` says what would change, as in "XV-1 can be changed"."""
    if current.facility.locked and not current.by_revision:
        problems = [
            Problem(
                f"The register is locked, so {change.message} only by a revision.",
                change.field,
                change.value,
                change.index,
            )
            for change in changes
        ]
        if problems:
            raise Locked(problems)


class Coming:
    """The approved changes that wait for their day.

    On that day they are written without a further check, so until then the fields that they set,
    and every other field that a calculation reads, must stay as the approver saw them.
    """

    def __init__(self, current: Change) -> None:
        facility = current.facility
        waiting = facility.dated_changes.filter(applied=False) if facility.next_change else ()
        self._changes = {change.place: change for change in waiting}
        # A tag whose parent will change, and that parent: no chain of parents may form.
        self._relatives = {
            pk: change
            for change in waiting
            for pk in (change.tag_id, change.after.get("parent_id"))
            if pk and "parent_id" in change.after
        }

    def __bool__(self) -> bool:
        return bool(self._changes)

    def conflicts(
        self, old: object, new: Any, calculated: Collection[str]
    ) -> Iterator[tuple[str, str]]:
        """The columns in which `new` may not differ from `old`, each with the reason."""
        own = self._changes.get((new._meta.model_name, new.pk))
        for field in new._meta.concrete_fields:
            value = getattr(new, field.attname)
            if value == getattr(old, field.attname, None):
                continue
            if own and (field.name in calculated or field.attname in own.after):
                yield field.name, _wait(own)
            elif field.name == "parent" and (
                other := self._relatives.get(new.pk) or self._relatives.get(value)
            ):
                yield field.name, _wait(other)


def _wait(change: DatedChange) -> str:
    return (
        f"Revision {change.revision} changes {change.entry} from {change.effective}. "
        "Wait for that day, or ask an approver to cancel it."
    )
