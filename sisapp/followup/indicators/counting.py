"""The indicators that are counted from a facility's records, for any periods."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import zip_longest
from typing import NamedTuple

from django.db.models import OuterRef, Q, Subquery
from django.utils import timezone

from calc.followup.schedule import due_date
from sisapp.accounts.models import AuditEntry
from sisapp.records.models import (
    Action,
    Bypass,
    Demand,
    FailureClass,
    FailureReport,
    Outage,
    ProofTest,
    Replacement,
)
from sisapp.records.models.replacements import unit_type_id
from sisapp.register.models import Facility, IntervalChange, Tag

Series = list[float | None]
# A failure report has dates and no times, so a repair on the next day may have taken one hour.
OVERNIGHT_HOURS = 24


class Period(NamedTuple):
    """Both days are included."""

    start: date
    end: date

    def count(self, days: Sequence[date]) -> int:
        return sum(self.start <= day <= self.end for day in days)


def counted(facility: Facility, periods: Sequence[Period], today: date) -> dict[str, Series]:
    """By indicator, one value for each period.

    Where a facility has no records of a sort, its indicators are None: zero would be good news.
    """
    first = min(period.start for period in periods)
    tests = ProofTest.objects.filter(facility=facility, voided=False, date__gte=first).order_by()
    tested = list(tests.values_list("date", flat=True).distinct())
    failed = list(tests.filter(failed=True).values_list("date", flat=True))
    on_time, late = _punctuality(facility, first, today)
    kept = [(period.count(on_time), period.count(late)) for period in periods]
    demands = Demand.objects.filter(facility=facility, voided=False).order_by()
    trips: dict[str, list[date]] = defaultdict(list)
    for nature, day in demands.values_list("kind", "date"):
        trips[nature].append(day)
    has_demands, slow = bool(trips), _slow_repairs(facility, today)
    return {
        "tests_on_time": [
            done / (done + missed) if done + missed else None for done, missed in kept
        ],
        "failed_tests": [p.count(failed) if p.count(tested) else None for p in periods],
        "hours_bypassed": _hours_bypassed(facility, periods),
        "slow_repairs": [None if slow is None else p.count(slow) for p in periods],
        "demands": [p.count(trips[Demand.Nature.DEMAND]) if has_demands else None for p in periods],
        "spurious_trips": [
            p.count(trips[Demand.Nature.SPURIOUS]) if has_demands else None for p in periods
        ],
        "awaiting_review": _awaiting_review(facility, periods),
    }


def _punctuality(facility: Facility, first: date, today: date) -> tuple[list[date], list[date]]:
    """The days of the full tests that were on time, and the due dates that were missed."""
    tested: dict[int, set[date]] = defaultdict(set)
    full = ProofTest.objects.filter(
        facility=facility, voided=False, kind="full", leak_test=False, date__lte=today
    )
    for tag, day in full.order_by().values_list("tag", "date"):
        tested[tag].add(day)
    revised = defaultdict(list)
    changes = IntervalChange.objects.filter(tag__facility=facility, effective__lte=today)
    for tag, effective, months in changes.values_list("tag", "effective", "test_months"):
        revised[tag].append((effective, months))
    idle = defaultdict(list)
    outages = Outage.objects.filter(facility=facility, voided=False)
    for tag, start, end in outages.values_list("tag", "date", "ended"):
        idle[tag].append((start, end or date.max))

    renewed: dict[int, set[date]] = defaultdict(set)
    replacements = Replacement.objects.filter(facility=facility, voided=False, date__lte=today)
    for tag, day in replacements.values_list("tag", "date"):
        renewed[tag].add(day)

    on_time, late = [], []
    tags = Tag.objects.filter(facility=facility, parent=None).order_by()
    for tag, installed, removed, registered in tags.values_list(
        "pk", "installed", "removed", "test_months"
    ):
        if facility.all_tests_recorded:
            tested[tag].add(max(installed, facility.records_from or installed))
        # A new unit starts as tested, but putting it in is no test that was done on time.
        days = sorted(tested[tag] | renewed[tag]) if tested[tag] else []
        for last, following in zip_longest(days, days[1:]):
            if registered is None or (following and following < first):
                continue
            until = min(following or today, removed or today)
            missed = list(_due_before(until, last, registered, revised[tag]))
            missed = [due for due in missed if not any(a <= due < b for a, b in idle[tag])]
            late += missed
            if following in tested[tag] and not missed:
                on_time.append(following)
    return on_time, late


def _due_before(
    until: date, last: date, months: float, changes: Sequence[tuple[date, float]]
) -> Iterator[date]:
    """The due dates after a test. A revision moves only one that has not passed on its day."""
    waiting = list(changes)
    while True:
        due = max(due_date(last, months), last + timedelta(1))
        while waiting and waiting[0][0] <= due:
            effective, months = waiting.pop(0)
            due = max(due_date(last, months), last + timedelta(1), effective)
        if due >= until:
            return
        yield (last := due)


def _hours_bypassed(facility: Facility, periods: Sequence[Period]) -> Series:
    bypasses = Bypass.objects.filter(facility=facility, voided=False).order_by()
    if not bypasses.exists():
        return [None] * len(periods)
    recent = bypasses.exclude(ended__lt=min(period.start for period in periods))
    now = timezone.localtime().replace(tzinfo=None)
    # Without a time of day, a bypass counts for the whole of its first and last days.
    spans = [
        (
            datetime.combine(start, start_time or time.min),
            datetime.combine(ended, end_time or time.max) if ended else now,
        )
        for start, start_time, ended, end_time in recent.values_list(
            "date", "start_time", "ended", "end_time"
        )
    ]

    def hours(period: Period) -> float:
        first, last = (
            datetime.combine(period.start, time.min),
            datetime.combine(period.end, time.max),
        )
        overlaps = ((min(end, last) - max(start, first)).total_seconds() for start, end in spans)
        return round(sum(max(seconds, 0) for seconds in overlaps) / 3600, 2)

    return [hours(period) for period in periods]


def _slow_repairs(facility: Facility, today: date) -> list[date] | None:
    """The days of those failures, or None if no failure report says anything of repair."""
    reports = FailureReport.objects.filter(facility=facility, voided=False).order_by()
    waiting = FailureReport.objects.unrepaired(today).filter(facility=facility)
    later = Replacement.objects.filter(
        tag=OuterRef("tag"), date__gte=OuterRef("date"), voided=False
    )
    reports = reports.annotate(replaced=Subquery(later.order_by("date").values("date")[:1]))
    rows = reports.filter(
        Q(repaired__isnull=False) | Q(pk__in=waiting.values("pk")) | Q(awaiting_repair=True),
        counted_as__in=[FailureClass.DU, FailureClass.DD, ""],
    ).values_list("date", "repaired", "replaced", "counted_as", unit_type_id())
    types, slow = facility.equipmenttype_set.in_bulk(), []
    for day, repaired, replaced, counted_as, type_id in rows:
        unit = types[type_id]
        hours = 24 * (min(repaired or today, replaced or today) - day).days
        assumed = unit.mttr_hours if counted_as == FailureClass.DD else unit.mrt_hours
        if hours > max(assumed, OVERNIGHT_HOURS):
            slow.append(day)
    return slow if rows else None


def _awaiting_review(facility: Facility, periods: Sequence[Period]) -> Series:
    """The audit trail tells when a report came and was reviewed, but not before the first came."""
    reports = FailureReport.objects.filter(facility=facility, voided=False).order_by()
    waiting = set(reports.filter(needs_review=True).values_list("reference", flat=True))
    trail = AuditEntry.objects.filter(facility=facility.code, kind=FailureReport.RESOURCE)
    if not (oldest := trail.order_by("id").values_list("at", flat=True).first()):
        return [None] * len(periods)
    since = min(period.end for period in periods)
    steps = trail.filter(at__date__gt=since, action__in=["added", "reviewed"]).order_by("id")
    days: dict[str, dict[str, date]] = {"added": {}, "reviewed": {}}
    for action, reference, at in steps.values_list("action", "key", "at"):
        days[action].setdefault(reference, timezone.localdate(at))

    def on(day: date) -> int:
        reviewed_later = {reference for reference, at in days["reviewed"].items() if at > day}
        return sum(days["added"].get(ref, day) <= day for ref in waiting | reviewed_later)

    return [on(p.end) if p.end >= timezone.localdate(oldest) else None for p in periods]


def overdue_actions(actions: Sequence[Action], periods: Sequence[Period]) -> Series:
    def on(day: date) -> int:
        return sum(a.date <= day and a.due < day < (a.closed or date.max) for a in actions)

    return [on(period.end) if actions else None for period in periods]
