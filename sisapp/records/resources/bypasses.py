"""The rules for bypasses."""

from django.utils import timezone

from sisapp.records.filters import BypassFilters
from sisapp.records.models import Bypass
from sisapp.records.resources.base import VOIDING, Ending, RecordResource
from sisapp.records.tables.base import State
from sisapp.records.tables.bypasses import BypassTable
from sisapp.register.navigation import Tab
from sisapp.register.resources import Batch


class Bypasses(RecordResource[Bypass]):
    model = Bypass
    singular, plural, prefix = "bypass", "bypasses", "B"
    filters, table = BypassFilters, BypassTable
    tab = Tab("bypasses", "Bypasses", 0)
    empty = "No bypasses yet. Add one when a tag is blocked or overridden."
    columns = (
        "reference", "tag", "date", "expires", "ended", "reason", "compensating_measure",
        "description", *VOIDING,
    )  # fmt: skip
    later_dates = ("ended",)
    ending = Ending("ended", "End bypass", "has ended")

    def state(self, record: Bypass) -> State:
        if record.ended:
            return State("muted", "Ended")
        if record.expires < timezone.localdate():
            return State("bad", "Expired")
        return State("warn", "In place")

    def check(self, batch: Batch[Bypass]) -> None:
        super().check(batch)
        for draft in batch.drafts:
            if draft.new.expires < draft.new.date:
                draft.refuse("expires", f"Is before the bypass starts, on {draft.new.date}.")


BYPASSES = Bypasses()
