"""The rules that hold for every kind of record."""

from copy import copy
from typing import Any, ClassVar, TypeVar

from django.utils import timezone
from django.utils.crypto import get_random_string

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role
from sisapp.core.bulk import insert_rows
from sisapp.core.errors import Refused
from sisapp.records.models import Record
from sisapp.records.services.editing import editing
from sisapp.register.changes import Change, change
from sisapp.register.models import Facility
from sisapp.register.resources import Batch, Draft, Outcome, Resource, Row
from sisapp.register.values import is_blank

R = TypeVar("R", bound=Record)
VOIDING = ("voided", "void_reason")


class RecordResource(Resource[R]):
    role = Role.REPORTER
    prefix: ClassVar[str]
    later_dates: ClassVar[tuple[str, ...]] = ()  # what has happened since `date`

    def new_reference(self) -> str:
        """For a form. It carries the reference from the start, so sending it twice counts once."""
        return f"{self.prefix}-{get_random_string(8, '23456789ABCDEFGHJKMNPQRSTVWXYZ')}"

    def as_sent(self, row: Row) -> Row:
        """A system sends every field, blank if unknown. That must not undo a repair noted here."""
        return {
            name: value
            for name, value in row.items()
            if not is_blank(value) or name in self.required or name not in self.fields
        }

    def taken(self, draft: Draft[R]) -> str:
        """Sending the same form twice counts once."""
        if draft.problems or not draft.changes(*draft.row):
            return ""
        return f"{draft.old} is in use for another {self.singular}. Give a new one."

    def check(self, batch: Batch[R]) -> None:
        today = timezone.localdate()
        for draft in batch.drafts:
            record = draft.new
            if draft.old and draft.old.voided:
                # Sending a record again does not bring back what somebody voided.
                record.voided, record.void_reason = True, draft.old.void_reason
            elif not record.voided:
                record.void_reason = ""
            for column in ("date", *self.later_dates):
                if (day := getattr(record, column)) and day > today:
                    draft.refuse(column, f"{day} is in the future.")
                elif day and day < record.date:
                    draft.refuse(column, f"{day} is before the record's date, {record.date}.")
            # A request to void may be turned down, so only what stays out of the count is spared.
            spared = record.voided and (draft.old is None or draft.old.voided)
            if not spared and (fault := _outside_service(record)):
                draft.refuse("date", fault)

    def insert(self, entries: list[R]) -> None:
        insert_rows(self.model, entries)

    def saved(self, batch: Batch[R], outcome: Outcome[R]) -> None:
        self.follow(batch.change, batch.drafts)

    def follow(self, change: Change, drafts: list[Draft[R]]) -> None:
        """Bring other records in line with these, which were just saved, voided or restored."""

    def void(self, *, facility: Facility, actor: Actor, key: str, reason: str) -> R:
        """Stop counting a record."""
        with change(facility, actor, self.role) as current:
            record, reason = self.get(facility, key), self.clean_reason(reason)
            if not record.voided:
                old = copy(record)
                self.mark_void(current, record, reason)
                self.follow(current, [Draft(0, {}, record, old, [])])
        return record

    def restore(self, *, facility: Facility, actor: Actor, key: str, reason: str) -> R:
        """Count a voided record again."""
        with change(facility, actor, Role.ENGINEER) as current:
            record, reason = self.get(facility, key), self.clean_reason(reason)
            if record.voided:
                if fault := _outside_service(record):
                    raise Refused(f"It cannot count again: {fault}")
                old = copy(record)
                with editing(current, record, "restored", reason):
                    self.mark_restored(record)
                self.follow(current, [Draft(0, {}, record, old, [])])
        return record

    def mark_void(self, change: Change, record: R, reason: str) -> None:
        with editing(change, record, "voided"):
            record.voided, record.void_reason = True, reason

    def mark_restored(self, record: R) -> None:
        record.voided, record.void_reason = False, ""

    def clean_reason(self, reason: str) -> str:
        reason, most = " ".join(reason.split()), self.fields["void_reason"].max_length or 0
        if not 0 < len(reason) <= most:
            raise Refused(f"Say why, in at most {most} characters.", "reason")
        return reason


def _outside_service(record: Any) -> str:
    tag, day = getattr(record, "tag", None), record.date
    if tag and day < tag.installed:
        return f"{day} is before {tag} was installed, on {tag.installed}."
    if tag and tag.removed and day > tag.removed:
        return f"{day} is after {tag} was removed, on {tag.removed}."
    return ""
