"""The rules for demands, bypasses and out-of-service periods."""

import django_filters

from sisapp.accounts.models import Role
from sisapp.core.lists import Search
from sisapp.records.kinds.base import VOIDING, RecordFilters, RecordKind
from sisapp.records.models import Bypass, Demand, Outage
from sisapp.register.filters import KeyFilter
from sisapp.register.kinds import Batch


class DemandFilters(RecordFilters):
    search = Search("reference", "sif__sif", "description")
    sif = KeyFilter("sif", label="SIF")
    kind = django_filters.ChoiceFilter(choices=Demand.Nature.choices, label="Kind")


class Demands(RecordKind[Demand]):
    model = Demand
    singular, plural, prefix = "demand or trip", "demands and trips", "D"
    filters = DemandFilters
    columns = (
        "reference", "sif", "date", "kind", "result", "response_seconds", "description", *VOIDING,
    )  # fmt: skip


class PeriodFilters(RecordFilters):
    tag = KeyFilter("tag", label="Tag")
    sif = KeyFilter("tag__sifs", label="SIF")
    ended = django_filters.BooleanFilter("ended", "isnull", exclude=True, label="Ended")


class BypassFilters(PeriodFilters):
    search = Search("reference", "tag__tag", "reason", "description")


class Bypasses(RecordKind[Bypass]):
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


class Outages(RecordKind[Outage]):
    model = Outage
    singular, plural, prefix = "out-of-service period", "out-of-service periods", "O"
    role = Role.ENGINEER  # It changes service time, and so the rate.
    filters = PeriodFilters
    columns = ("reference", "tag", "date", "ended", "description", *VOIDING)
    later_dates = ("ended",)


DEMANDS = Demands()
BYPASSES = Bypasses()
OUTAGES = Outages()
