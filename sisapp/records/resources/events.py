"""The rules for demands, bypasses and out-of-service periods."""

from sisapp.accounts.models import Role
from sisapp.records.filters import BypassFilters, DemandFilters, PeriodFilters
from sisapp.records.models import Bypass, Demand, Outage
from sisapp.records.resources.base import VOIDING, RecordResource
from sisapp.register.resources import Batch


class Demands(RecordResource[Demand]):
    model = Demand
    singular, plural, prefix = "demand or trip", "demands and trips", "D"
    filters = DemandFilters
    columns = (
        "reference", "sif", "date", "kind", "result", "response_seconds", "description", *VOIDING,
    )  # fmt: skip


class Bypasses(RecordResource[Bypass]):
    model = Bypass
    singular, plural, prefix = "bypass", "bypasses", "B"
    filters = BypassFilters
    columns = (
        "reference", "tag", "date", "expires", "ended", "reason", "compensating_measure",
        "description", *VOIDING,
    )  # fmt: skip
    later_dates = ("ended",)

    def check(self, batch: Batch[Bypass]) -> None:
        super().check(batch)
        for draft in batch.drafts:
            if draft.new.expires < draft.new.date:
                draft.refuse("expires", f"Is before the bypass starts, on {draft.new.date}.")


class Outages(RecordResource[Outage]):
    model = Outage
    singular, plural, prefix = "out-of-service period", "out-of-service periods", "O"
    role = Role.ENGINEER  # It changes service time, and so the rate.
    filters = PeriodFilters
    columns = ("reference", "tag", "date", "ended", "description", *VOIDING)
    later_dates = ("ended",)


DEMANDS = Demands()
BYPASSES = Bypasses()
OUTAGES = Outages()
