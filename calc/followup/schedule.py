"""When each tag's tests fall due, and how often they were really done."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from .plant import MONTH_HOURS, Plant, Tag


class DueTest(NamedTuple):
    tag: str
    kind: str
    """``full`` or ``partial``."""
    interval_months: float
    last: date | None
    """None for a tag with no test on record."""
    due: date | None
    """None if it has no test on record and its tests may be kept elsewhere: it is not overdue."""
    deferred_to: date | None = None
    """The later day that an approved deferral allows."""

    def overdue(self, day: date) -> bool:
        return self.due is not None and (self.deferred_to or self.due) < day


def due_date(last: date, months: float) -> date:
    """The day in which the interval runs out, a month being 730 h."""
    return last + _whole_days(months)


@lru_cache(maxsize=256)
def _whole_days(months: float) -> timedelta:
    return timedelta(days=int(months * MONTH_HOURS / 24 + 1e-9))


def due_tests(plant: Plant) -> list[DueTest]:
    """The next full and partial test of each tag in service. An auxiliary has no full one.

    A full test also counts as a partial one, and a partial test is not listed if the full test
    falls due no later and is still to come.
    """
    tests = []
    day = plant.as_of
    for tag in plant.tags.values():
        interval = tag.interval
        if interval is None or not tag.in_service_on(day):
            continue
        if tag.parent:
            interval = interval.every((plant.tags[tag.parent].interval or interval).test_months)
        full, either = last_tests(plant, tag)
        full_due = full and due_date(full, interval.test_months)
        recorded = bool(plant.full_tests(tag) or tag.replacements)
        if not tag.parent:
            last = full if recorded else None
            tests.append(DueTest(tag.name, "full", interval.test_months, last, full_due))
        if interval.partial_months and interval.partial_months < interval.test_months:
            last = either if recorded or tag.partial_tests else None
            due = either and due_date(either, interval.partial_months)
            if not (due and full_due and day <= full_due <= due):
                tests.append(DueTest(tag.name, "partial", interval.partial_months, last, due))
    return _with_deferrals(plant, tests) if plant.deferrals else tests


def _with_deferrals(plant: Plant, tests: list[DueTest]) -> list[DueTest]:
    places = {(test.tag, test.kind): place for place, test in enumerate(tests)}
    for deferral in plant.deferrals:
        if (place := places.get((deferral.tag, deferral.kind))) is not None:
            test = tests[place]
            later = test.due and deferral.until > (test.deferred_to or test.due)
            if later and deferral.covers(test.last, plant.as_of):
                tests[place] = test._replace(deferred_to=deferral.until)
    return tests


def counted_tests(plant: Plant, tag: Tag) -> Sequence[date]:
    """The days from which a tag's next full test falls due: its tests, and when it was new.

    A new unit starts as tested. That counts only where the tests after it would be on record, or
    a tag whose tests are kept elsewhere would look overdue for ever.
    """
    tests, complete = plant.full_tests(tag), plant.settings.all_tests_recorded
    replaced = tag.replacements
    if tag.parent:
        replaced = (*replaced, *plant.tags[tag.parent].replacements)
    if not (complete or (tests and replaced)):
        return tests
    installed = [tag.installed] if complete else []
    return sorted({*installed, *tests, *(day for day, _ in replaced)})


def last_tests(plant: Plant, tag: Tag) -> tuple[date | None, date | None]:
    """The last of a tag's `counted_tests`, and its last test of any kind."""
    tests = counted_tests(plant, tag)
    full = tests[-1] if tests else None
    return full, max(full or date.min, tag.partial_tests[-1]) if tag.partial_tests else full


class AchievedInterval(NamedTuple):
    gaps: int
    mean_months: float
    longest_months: float
    effective_months: float
    """Σt²/Σt: the even interval with the same PFD. Long gaps weigh more than in the mean."""


def achieved_interval(tests_by_tag: Iterable[Iterable[date]]) -> AchievedInterval | None:
    """The interval really kept between full tests, given the test dates of one or more tags."""
    return interval_of_gaps(
        (later - earlier).days
        for days in tests_by_tag
        for earlier, later in pairwise(sorted(set(days)))
    )


def interval_of_gaps(days: Iterable[int]) -> AchievedInterval | None:
    gaps = [gap * 24 / MONTH_HOURS for gap in days]
    if not gaps:
        return None
    total = sum(gaps)
    return AchievedInterval(
        len(gaps), total / len(gaps), max(gaps), sum(g * g for g in gaps) / total
    )
