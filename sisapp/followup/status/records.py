"""The records behind a status, read from the database as of a day into `calc`'s plain values."""

from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date, datetime, time
from typing import Any, NamedTuple

from django.db.models import (
    Aggregate,
    Case,
    Count,
    Exists,
    F,
    Max,
    OuterRef,
    Q,
    QuerySet,
    Subquery,
    TextField,
    When,
)
from django.db.models.functions import Coalesce

from calc.followup import Failure, plant
from calc.followup.impairment import YEAR
from calc.followup.plant import Demands, Settlement
from sisapp.followup.models import SettledDoubt
from sisapp.records.models import (
    Bypass,
    Deferral,
    Demand,
    FailureClass,
    FailureReport,
    Outage,
    ProofTest,
    Replacement,
)
from sisapp.records.models.tests import MENDED
from sisapp.records.services.demands import demand_rates
from sisapp.register.models import Facility, Sif

_MAY_BE_DANGEROUS = (FailureClass.DU, FailureClass.DD, "")


class _Days(Aggregate):
    """A group's dates as ISO text, with commas between.

    A large plant's tests are read much faster like this than with a row for each.
    """

    name, output_field = "days", TextField()
    template = "STRING_AGG(TO_CHAR(%(expressions)s, 'YYYY-MM-DD'), ',')"

    def as_sqlite(self, *args: Any, **kwargs: Any) -> Any:
        return self.as_sql(*args, template="GROUP_CONCAT(%(expressions)s)")


class TagRecords(NamedTuple):
    """By tag id."""

    outages: Mapping[int, list[tuple[date, date | None]]]
    full_tests: Mapping[int, Sequence[date]]
    partial_tests: Mapping[int, Sequence[date]]
    bypassed: set[int]
    unrepaired: set[int]
    downtime: Mapping[int, list[tuple[datetime, datetime | None]]]
    weak_tests: Mapping[tuple[int, str], list[tuple[date, float]]]  # by tag id and kind


def tag_records(scope: Q, day: date) -> TagRecords:
    """`scope` chooses the records: those of a facility, or of some tags."""

    def counted(records: QuerySet[Any]) -> QuerySet[Any]:
        return records.filter(scope, voided=False, date__lte=day).order_by()

    outages = defaultdict(list)
    for pk, start, end in counted(Outage.objects.all()).values_list("tag", "date", "ended"):
        outages[pk].append((start, end))
    tests = ProofTest.objects.filter(scope, voided=False, leak_test=False).order_by()
    tested: dict[str, dict[int, tuple[date, ...]]] = {"full": {}, "partial": {}}
    by_procedure = False
    by_tag = tests.values_list("kind", "tag").annotate(_Days("date"), Count("procedure"))
    for extent, pk, text, followed in by_tag:
        days = sorted(set(map(date.fromisoformat, text.split(","))))
        tested[extent][pk] = tuple(days[: bisect_right(days, day)])
        by_procedure = by_procedure or followed
    full, partial = tested.values()

    since = max(day, date.min + YEAR) - YEAR
    downtime: dict[int, list[tuple[datetime, datetime | None]]] = defaultdict(list)
    for bypass in counted(Bypass.objects.exclude(ended__lt=since)):
        downtime[bypass.tag_id].append((bypass.starts, bypass.ends))
    bypassed = set(counted(Bypass.objects.active(day)).values_list("tag", flat=True))
    # Asked for by their ids, SQLite finds these few by their class, and not among all by date.
    dangerous = FailureReport.objects.filter(scope, counted_as__in=_MAY_BE_DANGEROUS).values("pk")
    reports = FailureReport.objects.filter(pk__in=dangerous, voided=False, date__lte=day).order_by()
    waiting = reports.unrepaired(day).values_list("pk", "tag", "date")
    for _, pk, start in waiting:
        downtime[pk].append((_start_of(start), None))
    mended = reports.exclude(pk__in=[row[0] for row in waiting])
    for pk, start, end in _waits_ended(scope, mended, since, full):
        downtime[pk].append((_start_of(start), _start_of(end)))
    weak: dict[tuple[int, str], list[tuple[date, float]]] = defaultdict(list)
    with_procedure = tests.filter(date__lte=day, procedure__isnull=False)
    reached = with_procedure.values_list("tag", "kind", "date").annotate(best=Max("coverage"))
    for pk, extent, on, best in reached.filter(best__lt=1) if by_procedure else ():
        insort(weak[pk, extent], (on, best))
    unrepaired = {row[1] for row in waiting}
    return TagRecords(outages, full, partial, bypassed, unrepaired, downtime, weak)


def _start_of(day: date) -> datetime:
    return datetime.combine(day, time())


def _waits_ended(
    scope: Q,
    reports: QuerySet[FailureReport],
    since: date,
    full_tests: Mapping[int, Sequence[date]],
) -> list[tuple[int, date, date]]:
    """The tag, first day and last day of each wait for repair among reports that wait no longer.

    Where no repair is dated, the wait ended with the next replacement, or with the next full test
    if the report itself does not say that it awaits repair.
    """
    left_failed = ProofTest.objects.filter(
        ~MENDED, failure=OuterRef("pk"), failed=True, voided=False
    )
    undated = Q(awaiting_repair=True) | Q(Exists(left_failed), awaiting_repair=None)
    rows = reports.filter(
        Q(repaired__gt=since) & Q(repaired__gt=F("date")) | Q(undated, repaired=None),
    ).values_list("tag", "tag__parent", "date", "repaired", "awaiting_repair")
    replaced = defaultdict(list)
    for pk, day in Replacement.objects.filter(scope, voided=False).values_list("tag", "date"):
        replaced[pk].append(day)
    waits = []
    for pk, parent, start, repaired, awaiting in rows:
        tests = (*full_tests.get(pk, ()), *full_tests.get(parent, ()))
        ends = [repaired] if repaired else [day for day in tests if day > start and not awaiting]
        if end := min([*ends, *(day for day in replaced[pk] if day >= start)], default=None):
            waits.append((pk, start, end))
    return waits


def failures_of(
    facility: Facility, day: date, names: Mapping[int, str]
) -> tuple[list[Failure], list[Failure]]:
    """The DU failures, and the failure reports with no class, of the tags named by their ids."""
    reports = FailureReport.objects.filter(
        facility=facility, voided=False, date__lte=day, counted_as__in=[FailureClass.DU, ""]
    )
    # A replacement ends the wait for repair, so it gives the repair time where no repair is dated.
    later = Replacement.objects.filter(
        tag=OuterRef("tag"), date__gte=OuterRef("date"), voided=False
    )
    replaced = When(awaiting_repair=True, then=Subquery(later.order_by("date").values("date")[:1]))
    rows = reports.order_by().values_list(
        "counted_as", "reference", "tag", "date", "failure_mode__code", "systematic",
        "common_cause", Coalesce("repaired", Case(replaced)),
    )  # fmt: skip
    failures: list[Failure] = []
    unclassed: list[Failure] = []
    for counted_as, reference, tag, on, mode, systematic, common_cause, repaired in rows:
        if tag in names:
            failure = Failure(
                reference, names[tag], on, mode or "", systematic, common_cause, repaired
            )
            (failures if counted_as else unclassed).append(failure)
    return failures, unclassed


def demands_of(
    facility: Facility, day: date, sifs: Sequence[plant.Sif], records_from: date | None
) -> dict[str, Demands]:
    """By SIF. A failed demand counts even if it was before the records are complete.

    A SIF that acted more slowly than it must has failed that demand.
    """
    real = Demand.objects.filter(
        facility=facility, voided=False, date__lte=day, kind=Demand.Nature.DEMAND
    ).order_by()
    if len(sifs) == 1:
        real = real.filter(sif__sif=sifs[0].number)
    allowed = {sif.number: sif.max_response_seconds for sif in sifs}
    failed: dict[str, dict[str, bool]] = defaultdict(dict)
    rows = real.values_list("sif", "sif__sif", "reference", "result", "response_seconds")
    for _, number, reference, result, seconds in rows:
        if number in allowed:
            slow = (most := allowed[number]) is not None and (seconds or 0) > most
            failed[number][reference] = slow or result == Demand.Result.FAIL
    if not failed:
        return {}
    only = Sif(pk=rows[0][0]) if len(sifs) == 1 else None
    rates = {rate.sif: rate for rate in demand_rates(facility, day, records_from, only)}
    demands = {}
    for number, own in failed.items():
        references, rate = tuple(sorted(own)), rates.get(number)
        demands[number] = Demands(
            rate.per_year if rate else 0.0,
            references,
            tuple(filter(own.get, references)),
            bool(rate and rate.too_frequent),
            bool(rate and rate.above_assumed),
        )
    return demands


def settlements_of(facility: Facility, day: date) -> dict[str, list[Settlement]]:
    """By SIF, oldest first."""
    settlements = defaultdict(list)
    settled = SettledDoubt.objects.filter(sif__facility=facility, date__lte=day)
    settled = settled.exclude(withdrawn__lte=day)
    for number, *values in settled.values_list("sif__sif", *Settlement._fields):
        settlements[number].append(Settlement(*values))
    return dict(settlements)


def deferrals_of(facility: Facility, day: date, names: Mapping[int, str]) -> list[plant.Deferral]:
    """The approved deferrals that have not run out, of the tags named by their ids."""
    rows = Deferral.objects.approved(day).filter(facility=facility).order_by()
    return [
        plant.Deferral(names[tag], extent, start, until)
        for tag, extent, start, until in rows.values_list("tag", "kind", "date", "until")
        if tag in names
    ]
