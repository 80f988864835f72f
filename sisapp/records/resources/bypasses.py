"""The rules for bypasses and their permits."""

from datetime import date, datetime, time

from django.forms import BaseForm
from django.utils import timezone

from sisapp.records.filters import BypassFilters
from sisapp.records.models import Bypass
from sisapp.records.models.bypasses import moment
from sisapp.records.resources.approvals import ApprovedResource
from sisapp.records.resources.base import VOIDING, Ending
from sisapp.records.tables.base import State
from sisapp.records.tables.bypasses import BypassTable
from sisapp.register.models import Facility
from sisapp.register.navigation import Tab
from sisapp.register.resources import Batch, Draft, Row

# sisapp's choice: time enough to ask for a permit, while a mistyped month or year cannot hide a
# bypass that is in place.
PLANNED_DAYS = 14


class Bypasses(ApprovedResource[Bypass]):
    model = Bypass
    singular, plural, prefix = "bypass", "bypasses", "B"
    filters, table = BypassFilters, BypassTable
    tab = Tab("bypasses", "Bypasses", 0)
    empty = "No bypasses yet. Add one when a tag is blocked or overridden."
    columns = (
        "reference", "tag", "date", "expires", "ended", "reason", "compensating_measure",
        "description", *VOIDING, "start_time", "expiry_time", "end_time",
    )  # fmt: skip
    terms = (
        "tag_id", "date", "start_time", "expires", "expiry_time", "reason", "compensating_measure",
    )  # fmt: skip
    sections = {
        "": ["tag", "reference", "reason", "compensating_measure"],
        "When": ["date", "start_time", "expires", "expiry_time", "ended", "end_time"],
        "Notes": ["description"],
    }
    form_template = "followup/bypasses/form.html"
    later_dates = ("ended",)
    ending = Ending("ended", "End bypass", "has ended")

    def state(self, record: Bypass) -> State:
        today = timezone.localdate()
        lacks_permit = record.facility.bypass_permits and not record.approved_at
        if record.ended:
            return State("muted", "Ended")
        if record.date > today:
            return State("warn", "Awaits permit") if lacks_permit else State("info", "Planned")
        if record.expired_on(today):
            return State("bad", "In place, expired")
        return State("bad", "In place, no permit") if lacks_permit else State("warn", "In place")

    def as_sent(self, row: Row) -> Row:
        """A time inside `expires` is kept, or the bypass would be allowed until midnight."""
        row = super().as_sent(row)
        try:
            expires = datetime.fromisoformat(row["expires"].strip())
            if expires.time() == time.min or "expiry_time" in row:
                return row
            expires = timezone.localtime(expires) if expires.tzinfo else expires
        except (KeyError, AttributeError, ValueError, OverflowError):
            return row  # It is no time stamp, and `save` checks what it is.
        return {**row, "expires": expires.date(), "expiry_time": expires.time()}

    def days_ahead(self, facility: Facility) -> int:
        return PLANNED_DAYS if facility.bypass_permits else 0

    def can_end(self, record: Bypass) -> bool:
        return record.ended is None and record.date <= timezone.localdate()

    def ending_now(self, record: Bypass) -> Row:
        now = timezone.localtime()
        started = record.start_time if record.date == now.date() else None
        return {"ended": now.date(), "end_time": max(now.time(), started or time.min)}

    def adapt_form(self, form: BaseForm, facility: Facility, record: Bypass | None) -> None:
        form.fields["date"].label = "Starts"
        form.fields["start_time"].help_text = f"In {timezone.get_current_timezone_name()} time."

    def too_late(self, record: Bypass) -> str:
        if not record.facility.bypass_permits:
            return "This facility does not require permits. An approver can change that setting."
        if record.ended:
            return f"{record} has ended, and a permit cannot be given afterwards."
        if record.expired_on(timezone.localdate()):
            return f"{record} was allowed until {record.allowed_until}. Extend it first."
        return ""

    def changes_terms(self, draft: Draft[Bypass]) -> bool:
        """Putting an ended bypass back in place needs a new permit too."""
        reopened = bool(draft.old and draft.old.ended and not draft.new.ended)
        return reopened or super().changes_terms(draft)

    def check(self, batch: Batch[Bypass]) -> None:
        super().check(batch)
        now = timezone.localtime().replace(tzinfo=None)
        for draft in batch.drafts:
            bypass = draft.new
            start = moment(bypass.date, bypass.start_time)
            if bypass.runs_out < bypass.starts:
                column = "expires" if bypass.expires < bypass.date else "expiry_time"
                draft.refuse(column, f"The bypass cannot expire before it starts, on {start}.")
            if bypass.ended is None:
                if bypass.end_time and (draft.old is None or draft.changes("end_time")):
                    draft.refuse("ended", "Give the day too, since you gave an end time.")
                bypass.end_time = None
            elif bypass.end_time:
                _check_end(draft, bypass.ended, bypass.end_time, now)


def _check_end(draft: Draft[Bypass], day: date, clock: time, now: datetime) -> None:
    bypass, end = draft.new, datetime.combine(day, clock)
    if day == bypass.date and end < bypass.starts:
        draft.refuse("end_time", f"It cannot end before it starts, at {bypass.starts:%H:%M}.")
    elif day == now.date() and end > max(now, bypass.starts):
        zone = timezone.get_current_timezone_name()
        draft.refuse("end_time", f"That is in the future. It is now {now:%H:%M} ({zone}).")


BYPASSES = Bypasses()
