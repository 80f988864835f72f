"""How often each SIF is demanded, against what its design assumes."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django.db.models import Case, Count, F, FloatField, Max, Min, Q, QuerySet, Value, When
from django.utils import timezone

from calc.followup.rates import CLEARLY_ABOVE_CHANCE, chance_of_at_least
from sisapp.records.models import Demand
from sisapp.register.history import RegisterOn
from sisapp.register.models import Facility, Sif, Tag
from sisapp.register.models.facility import fold
from sisapp.register.structure import tags_in

YEAR_DAYS = 365


@dataclass(frozen=True, slots=True)
class DemandRate:
    sif: str
    name: str
    demand_mode: str
    assumed_per_year: float | None
    years: float
    demands: int
    last_year: int  # real demands in the 365 days up to the date asked for
    failed: int
    trips: int
    predicted_trips_per_year: float | None = None  # Only a status knows it.

    @property
    def per_year(self) -> float:
        """Over at least a year, or one demand on a new SIF would read as many a year."""
        return self.demands / max(self.years, 1)

    @property
    def trips_per_year(self) -> float:
        return self.trips / max(self.years, 1)

    @property
    def expected_trips(self) -> float | None:
        rate = self.predicted_trips_per_year
        return None if rate is None else rate * self.years

    @property
    def trips_above_predicted(self) -> bool:
        """More spurious trips than chance explains, if the predicted rate is right."""
        if self.expected_trips is None:
            return False
        return chance_of_at_least(self.trips, self.expected_trips) < CLEARLY_ABOVE_CHANCE

    @property
    def too_frequent(self) -> bool:
        """Low demand means at most once a year; above that a SIF must be judged by PFH."""
        return self.demand_mode == Sif.DemandMode.LOW and max(self.last_year, self.per_year) > 1

    @property
    def above_assumed(self) -> bool:
        """More demands than chance explains, if the assumed rate is right."""
        if self.assumed_per_year is None:
            return False
        expected = self.assumed_per_year * self.years
        return chance_of_at_least(self.demands, expected) < CLEARLY_ABOVE_CHANCE


def demand_rates(
    facility: Facility, as_of: date, since: date | None = None, sif: Sif | None = None
) -> list[DemandRate]:
    """For each SIF in use that has a demand or trip on record, worst first.

    Time runs from when its newest tag was installed, or from its first record if that is earlier,
    but never from before `since` or the day from which the facility's records are complete.
    """
    then = RegisterOn.of(facility, as_of) if as_of != timezone.localdate() else None
    complete_from = (then.entry(facility) if then else facility).records_from
    start = max(since or date.min, complete_from or date.min)
    real, counted = Q(kind=Demand.Nature.DEMAND), Q(date__gte=start)
    records = Demand.objects.filter(facility=facility, voided=False, date__lte=as_of)
    records = records.filter(sif=sif) if sif else records
    failed = Q(result=Demand.Result.FAIL) | Q(response_seconds__gt=_response_limit(then))
    by_sif: Any = records.order_by().values("sif")
    rows = by_sif.annotate(
        first=Min("date"),
        demands=Count("id", filter=real & counted),
        last_year=Count("id", filter=real & Q(date__gt=as_of - timedelta(YEAR_DAYS))),
        failed=Count("id", filter=real & counted & failed),
        trips=Count("id", filter=~real & counted),
    )
    counts = {row.pop("sif"): row for row in rows}
    sifs = _described(facility, Sif.objects.filter(pk__in=by_sif), then, since or as_of)
    rates = []
    for pk, number, name, mode, assumed, installed in sifs:
        row = counts.get(pk, {})
        if row.get("demands") or row.get("trips") or row.get("last_year"):
            first = row.pop("first")
            days = max((as_of - max(min(first, installed or first), start)).days + 1, 0)
            rates.append(DemandRate(number, name, mode, assumed, days / YEAR_DAYS, **row))
    return sorted(rates, key=lambda r: (not r.too_frequent, -r.failed, -r.per_year, r.sif))


def _response_limit(then: RegisterOn | None) -> Case:
    """The limit that a demand's SIF had on the day asked for."""
    name, revised = "max_response_seconds", then.differences(Sif) if then else {}
    earlier = (When(sif=pk, then=Value(own[name])) for pk, own in revised.items() if name in own)
    return Case(*earlier, default=F(f"sif__{name}"), output_field=FloatField())


def _described(
    facility: Facility, sifs: QuerySet[Sif], then: RegisterOn | None, in_use_on: date
) -> Iterable[tuple[int, str, str, str, float | None, date | None]]:
    """Each SIF as it was on the day, with the date on which its newest tag was installed."""
    if not then:
        fields = "pk", "sif", "name", "demand_mode", "demands_per_year"
        in_use = sifs.exclude(retired__lte=in_use_on).values_list(*fields)
        return in_use.annotate(Max("tags__installed"))
    entries = [sif for sif in map(then.entry, sifs) if (sif.retired or date.max) > in_use_on]
    tags = Tag.lookup(facility, {fold(name) for sif in entries for name in tags_in(sif.groups)})
    installed = {key: then.entry(tag).installed for key, tag in tags.items()}
    described = []
    for sif in entries:
        newest = max((installed[fold(name)] for name in tags_in(sif.groups)), default=None)
        described.append((sif.pk, sif.sif, sif.name, sif.demand_mode, sif.demands_per_year, newest))
    return described
