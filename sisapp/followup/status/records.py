"""The records behind a status, read from the database as of a day into `calc`'s plain values."""

from bisect import insort
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime, time
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

from django.db.models import Case, Exists, F, Max, OuterRef, Q, QuerySet, Subquery, When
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
from sisapp.register.models import Facility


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
    tests = counted(ProofTest.objects.filter(leak_test=False))
    full, partial = (_days_by_tag(tests.filter(kind=extent)) for extent in ("full", "partial"))

    since = max(day, date.min + YEAR) - YEAR
    downtime: dict[int, list[tuple[datetime, datetime | None]]] = defaultdict(list)
    for bypass in counted(Bypass.objects.exclude(ended__lt=since)):
        downtime[bypass.tag_id].append((bypass.starts, bypass.ends))
    bypassed = set(counted(Bypass.objects.active(day)).values_list("tag", flat=True))
    waiting = counted(FailureReport.objects.unrepaired(day)).values_list("pk", "tag", "date")
    for _, pk, start in waiting:
        downtime[pk].append((_start_of(start), None))
    mended = counted(FailureReport.objects.exclude(pk__in=[row[0] for row in waiting]))
    for pk, start, end in _waits_ended(scope, mended, since, full):
        downtime[pk].append((_start_of(start), _start_of(end)))
    weak: dict[tuple[int, str], list[tuple[date, float]]] = defaultdict(list)
    # Naming the kinds lets SQLite answer from the index.
    by_procedure = tests.filter(kind__in=("full", "partial"), procedure__isnull=False)
    followed = by_procedure.values_list("tag", "kind", "date")
    for pk, extent, on, best in followed.annotate(best=Max("coverage")).filter(best__lt=1):
        insort(weak[pk, extent], (on, best))
    unrepaired = {row[1] for row in waiting}
    return TagRecords(outages, full, partial, bypassed, unrepaired, downtime, weak)


def _days_by_tag(tests: QuerySet[ProofTest]) -> dict[int, tuple[date, ...]]:
    """Oldest first, and each day once."""
    rows = groupby(sorted(tests.values_list("tag", "date"), key=itemgetter(0)), itemgetter(0))
    return {pk: tuple(sorted({day for _, day in own})) for pk, own in rows}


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
        counted_as__in=[FailureClass.DU, FailureClass.DD, ""],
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
    facility: Facility, day: date, numbers: Collection[str], records_from: date | None
) -> dict[str, Demands]:
    """By SIF. A failed demand counts even if it was before the records are complete."""
    real = Demand.objects.filter(
        facility=facility, voided=False, date__lte=day, kind=Demand.Nature.DEMAND
    )
    results: dict[str, dict[str, str]] = defaultdict(dict)
    for number, reference, result in real.values_list("sif__sif", "reference", "result"):
        if number in numbers:
            results[number][reference] = result
    rates = demand_rates(facility, day, since=records_from) if results else []
    per_year = {rate.sif: rate.per_year for rate in rates}
    too_frequent = {rate.sif for rate in rates if rate.too_frequent}
    above_assumed = {rate.sif for rate in rates if rate.above_assumed}
    return {
        number: Demands(
            per_year.get(number, 0.0),
            tuple(sorted(own)),
            tuple(sorted(key for key, result in own.items() if result == Demand.Result.FAIL)),
            number in too_frequent,
            number in above_assumed,
        )
        for number, own in results.items()
    }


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
