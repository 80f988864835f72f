"""Due tests as work: by month, and as a pack to take out to a turnaround."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, NamedTuple

from django.db.models import Count, QuerySet, prefetch_related_objects
from django.utils import timezone

from calc.followup.schedule import due_date
from sisapp.followup.due.services import state_of
from sisapp.followup.models import DueTest
from sisapp.records.models import Procedure
from sisapp.register.models import Facility, Sif, Tag

# sisapp's choices: five years reach the next turnaround, and 500 tests fill about 40 sheets.
MOST_MONTHS = 60
MOST_IN_PACK = 500


@dataclass(frozen=True, slots=True)
class Month:
    first_day: date
    last_day: date
    next_tests: int
    repeats: int
    hours: float


def _month_after(day: date) -> date:
    return (day.replace(day=1) + timedelta(31)).replace(day=1)


def work_by_month(tests: QuerySet[Any], start: date | None, end: date | None) -> list[Month]:
    """The work of some `due_tests` from `start`, or today, to `end`, or for twelve months.

    A test that is overdue or was never done counts as due today. Each is then repeated at its
    interval, as if it were done on its day.
    """
    today = timezone.localdate()
    spans: list[tuple[date, date]] = []
    first = max(start or today, today)
    while len(spans) < (MOST_MONTHS if end else 12) and first <= (end or date.max):
        following = _month_after(first)
        spans.append((first, min(following - timedelta(1), end or date.max)))
        first = following
    counts: dict[date, Counter[bool]] = defaultdict(Counter)
    hours: dict[date, float] = defaultdict(float)
    alike = tests.order_by().values_list(
        "planned", "interval_months", "tag__type__test_effort_hours"
    )
    for planned, months, effort, number in alike.annotate(number=Count("id")) if spans else ():
        for day, repeat in _days(max(planned or today, today), months, spans[0][0], spans[-1][1]):
            counts[month := day.replace(day=1)][repeat] += number
            hours[month] += number * effort
    return [
        Month(first, last, counts[month][False], counts[month][True], hours[month])
        for first, last in spans
        for month in [first.replace(day=1)]
    ]


def _days(first: date, months: float, start: date, end: date) -> Iterator[tuple[date, bool]]:
    """Each day from `start` to `end` on which a test falls, and whether it is a repeat."""
    step = max((due_date(first, months) - first).days, 1)
    skipped = max(-((first - start).days // step), 0)
    for offset in range(skipped * step, (end - first).days + 1, step):
        yield first + timedelta(offset), offset > 0


def procedures_by_type(facility: Facility) -> defaultdict[tuple[int | None, str], list[str]]:
    """The references of the procedures that answer a due test, by type id and kind of test."""
    procedures: defaultdict[tuple[int | None, str], list[str]] = defaultdict(list)
    in_use = Procedure.objects.filter(facility=facility, withdrawn=False, leak_test=False)
    for type_id, kind, reference in in_use.values_list("type", "kind", "reference"):
        procedures[type_id, kind].append(reference)
    return procedures


class Job(NamedTuple):
    test: DueTest
    tag: Tag
    state: str
    sifs: list[str]
    auxiliaries: list[str]
    procedures: list[str]


def work_pack(facility: Facility, tests: QuerySet[DueTest]) -> dict[str, list[Job]]:
    """The first MOST_IN_PACK tests by area and tag, which is the order of a walk through them."""
    ordered, today = tests.order_by("tag__area", "tag__tag", "kind"), timezone.localdate()
    # The ids are sorted first, since sorting whole rows takes twice as long.
    first = ordered.values_list("pk", flat=True)[:MOST_IN_PACK]
    chosen = list(ordered.filter(pk__in=list(first)).select_related(None).select_related("tag"))
    prefetch_related_objects(chosen, "tag__type")
    tags, procedures = [test.tag_id for test in chosen], procedures_by_type(facility)
    sifs, auxiliaries = defaultdict(list), defaultdict(list)
    along = Tag.objects.filter(parent__in=tags).exclude(removed__lte=today)
    for tag_id, name in along.values_list("parent", "tag"):
        auxiliaries[tag_id].append(name)
    served = Sif.tags.through.objects.filter(tag__in=tags)
    for tag_id, number in served.exclude(sif__retired__lte=today).values_list("tag", "sif__sif"):
        sifs[tag_id].append(number)
    pack: dict[str, list[Job]] = defaultdict(list)
    for test in chosen:
        tag = test.tag
        pack[tag.area].append(
            Job(
                test,
                tag,
                state_of(test),
                sorted(sifs[tag.pk]),
                auxiliaries[tag.pk] if test.kind == "full" else [],
                procedures[tag.type_id, test.kind],
            )
        )
    return dict(pack)
