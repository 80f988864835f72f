"""The rules that hold for every kind of record."""

from typing import Any, ClassVar, TypeVar

import django_filters
from django.utils import timezone
from django.utils.crypto import get_random_string

from sisapp.accounts.models import Role
from sisapp.core.lists import Day
from sisapp.records.models import Record
from sisapp.register.filters import EntryFilters
from sisapp.register.kinds import Batch, Draft, Kind

R = TypeVar("R", bound=Record)
VOIDING = ("voided", "void_reason")


class RecordFilters(EntryFilters):
    date_from = Day("date", "gte", "From")
    date_to = Day("date", "lte", "To")
    voided = django_filters.BooleanFilter(label="Voided")


class RecordKind(Kind[R]):
    role = Role.REPORTER
    prefix: ClassVar[str]
    later_dates: ClassVar[tuple[str, ...]] = ()  # what has happened since `date`

    def new_reference(self) -> str:
        """For a form. It carries the reference from the start, so sending it twice counts once."""
        return f"{self.prefix}-{get_random_string(8, '23456789ABCDEFGHJKMNPQRSTVWXYZ')}"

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
            if "tag" in self.links and not record.voided:
                _check_in_service(draft)


def _check_in_service(draft: Draft[Any]) -> None:
    tag, day = draft.new.tag, draft.new.date
    if day < tag.installed:
        draft.refuse("date", f"{day} is before {tag} was installed, on {tag.installed}.")
    elif tag.removed and day > tag.removed:
        draft.refuse("date", f"{day} is after {tag} was removed, on {tag.removed}.")
