"""The rules that hold for every kind of record."""

import re
from collections.abc import Mapping
from copy import copy
from typing import Any, ClassVar, NamedTuple, TypeVar

from django.core.exceptions import ObjectDoesNotExist
from django.forms import BaseForm
from django.utils import timezone
from django_filters import FilterSet

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role
from sisapp.core.bulk import insert_rows
from sisapp.core.errors import Refused
from sisapp.core.forms import Sections
from sisapp.core.tables import Table
from sisapp.records.filters import TagRecordFilters
from sisapp.records.models import Record
from sisapp.records.resources.files import RecordFiles
from sisapp.records.services.editing import editing
from sisapp.records.tables.base import State, TagRecordTable
from sisapp.register.changes import Change, change
from sisapp.register.models import Facility
from sisapp.register.models.facility import fold
from sisapp.register.navigation import TABS, Tab
from sisapp.register.resources import Batch, Draft, Outcome, Resource, Row
from sisapp.register.resources.files import FileRules
from sisapp.register.values import is_blank

R = TypeVar("R", bound=Record)
VOIDING = ("voided", "void_reason")
RECORDS: list["RecordResource[Any]"] = []


class Ending(NamedTuple):
    """How one button ends a record today."""

    column: str  # the date that it sets
    button: str
    done: str  # follows "B-1 on XV-1" in the confirmation


class NextStep(NamedTuple):
    """Where the form of a new record leads, if not to the record's page."""

    address: str
    words: str


class RecordResource(Resource[R]):
    role = Role.REPORTER
    bulk_actions: ClassVar[Mapping[str, str]] = {"void": "Void"}
    files: FileRules[R] = RecordFiles()
    filters: ClassVar[type[FilterSet]] = TagRecordFilters
    table: ClassVar[type[Table]] = TagRecordTable
    prefix: ClassVar[str]  # of the references that sisapp gives
    tab: ClassVar[Tab]  # where its list stands in the menu
    empty: ClassVar[str]  # what its empty list says to do next
    later_dates: ClassVar[tuple[str, ...]] = ()  # dates that lie from `date` to today
    dated_in_service: ClassVar[bool] = True  # whether `date` must lie in its tag's time in service
    ending: ClassVar[Ending | None] = None
    voiding_help: ClassVar[str] = "It stops counting."  # for the API's schema
    not_in_details: ClassVar[tuple[str, ...]] = ()  # fields that its page shows in another way
    sections: ClassVar[Sections] = {}  # of its form, if not all its columns under no heading
    form_template: ClassVar[str] = "form.html"

    def __init__(self) -> None:
        super().__init__()
        RECORDS.append(self)
        TABS[self.name] = self.tab

    def state(self, record: R) -> State:
        """The badge of a record that is not voided."""
        return State("info", "Recorded")

    def can_end(self, record: R) -> bool:
        """Whether the record's page offers the button of `ending`."""
        return self.ending is not None and getattr(record, self.ending.column) is None

    def ending_now(self, record: R) -> Row:
        """The values that the button of `ending` sets."""
        assert self.ending
        return {self.ending.column: timezone.localdate()}

    def days_ahead(self, facility: Facility) -> int:
        """How far `date` may lie in the future."""
        return 0

    def page_context(self, record: R, actor: Actor) -> Mapping[str, object]:
        """What its template, `records/<name>.html`, needs beyond the record's own fields."""
        return {}

    def adapt_form(self, form: BaseForm, facility: Facility, record: R | None) -> None:
        """Change the fields of the form that edits `record`, or adds one."""

    def next_step(self, record: R) -> NextStep | None:
        """What the user should do straight after adding this record."""
        return None

    def named(self, facility: Facility, reference: str) -> R:
        """Like `get`, with a refusal that a user can read."""
        try:
            return self.get(facility, reference)
        except ObjectDoesNotExist:
            raise Refused(f"{facility} has no {self.singular} “{reference}”.") from None

    def new_reference(self, facility: Facility) -> str:
        """The next of this year's series, such as F26-042. Call it inside `change`.

        The year keeps it apart from a log's own F-42, whose import would overwrite the record.
        """
        series = f"{self.prefix}{timezone.localdate():%y}-"
        records = self.model._default_manager.filter(facility=facility).order_by()
        keys = records.filter(folded_key__startswith=fold(series)).values_list("folded_key")
        numbers = (re.match(r"\d{1,9}", key[len(series) :]) for (key,) in keys)
        return f"{series}{max((int(n[0]) for n in numbers if n), default=0) + 1:03}"

    def as_sent(self, row: Row) -> Row:
        """Leave out blanks, so that they erase nothing.

        A maintenance system sends every field, blank if it does not know the value. That must not
        undo what somebody entered here, such as a repair.
        """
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
        today, ahead = timezone.localdate(), self.days_ahead(batch.facility)
        for draft in batch.drafts:
            record = draft.new
            if draft.old and draft.old.voided:
                # Sending a record again does not bring back what somebody voided.
                record.voided, record.void_reason = True, draft.old.void_reason
            elif not record.voided:
                record.void_reason = ""
            for column in ("date", *self.later_dates):
                day = getattr(record, column)
                if column == "date" and ahead:
                    if (day - today).days > ahead:
                        draft.refuse(column, f"{day} is more than {ahead} days ahead.")
                elif day and day > today:
                    draft.refuse(column, f"{day} is in the future.")
                elif day and day < record.date:
                    draft.refuse(column, f"{day} is before the record's date, {record.date}.")
            # A request to void may be turned down, so only what stays out of the count is spared.
            spared = record.voided and (draft.old is None or draft.old.voided)
            if not spared and (fault := self._outside_service(record)):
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
                if fault := self._outside_service(record):
                    raise Refused(f"It cannot count again: {fault}")
                old = copy(record)
                with editing(current, record, "restored", reason):
                    self.mark_restored(record)
                self.follow(current, [Draft(0, {}, record, old, [])])
        return record

    def put_back(self, current: Change, earlier: Mapping[R, Row], reason: str) -> None:
        """Set every field as it was, derived ones too, which no new row could do."""
        known = {
            name: model.lookup(
                current.facility, {fold(r[name]) for r in earlier.values() if r.get(name)}
            )
            for name, model in self.links.items()
        }
        for record, row in earlier.items():
            imported = copy(record)
            with editing(current, record, "changed", reason):
                for name in row.keys() & (self.fields.keys() - {self.key}):
                    if name not in known:
                        setattr(record, name, self.fields[name].to_python(row[name]))
                    elif row[name] and fold(row[name]) not in known[name]:
                        raise Refused(f"{record} named {row[name]}, which is no longer there.")
                    else:
                        setattr(record, name, row[name] and known[name][fold(row[name])])
                if not record.voided and (fault := self._outside_service(record)):
                    raise Refused(f"{record} cannot be put back: {fault}")
                self.mark_put_back(record, imported)

    def mark_put_back(self, record: R, imported: R) -> None:
        """Undo what the import did to fields that a row does not show."""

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

    def _outside_service(self, record: R) -> str:
        tag, day = getattr(record, "tag", None), record.date
        if tag is None or not self.dated_in_service:
            return ""
        if day < tag.installed:
            return f"{day} is before {tag} was installed, on {tag.installed}."
        if tag.removed and day > tag.removed:
            return f"{day} is after {tag} was removed, on {tag.removed}."
        return ""
