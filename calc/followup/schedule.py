"""When each tag's tests fall due, and how often they were really done."""

from collections.abc import Iterable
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
    due: date | None
    """None for a tag with no test on record, which is not overdue."""

    def overdue(self, day: date) -> bool:
        return self.due is not None and self.due < day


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
        last = tag.last_full_test
        if tag.parent:
            last = last_tests(plant, tag)[0]
            interval = interval.every((plant.tags[tag.parent].interval or interval).test_months)
        full_due = last and due_date(last, interval.test_months)
        if not tag.parent:
            tests.append(DueTest(tag.name, "full", interval.test_months, last, full_due))
        if interval.partial_months and interval.partial_months < interval.test_months:
            last = _latest(last, tag.last_partial_test)
            due = last and due_date(last, interval.partial_months)
            if not (due and full_due and day <= full_due <= due):
                tests.append(DueTest(tag.name, "partial", interval.partial_months, last, due))
    return tests


def last_tests(plant: Plant, tag: Tag) -> tuple[date | None, date | None]:
    """A tag's last full test and last test of any kind. A parent's full test counts as its own."""
    full = tag.last_full_test
    if tag.parent:
        full = _latest(full, plant.tags[tag.parent].last_full_test)
    return full, _latest(full, tag.last_partial_test)


def _latest(one: date | None, other: date | None) -> date | None:
    return max(one, other) if one and other else one or other


class AchievedInterval(NamedTuple):
    gaps: int
    mean_months: float
    longest_months: float
    effective_months: float
    """Σt²/Σt: the even interval with the same PFD. Long gaps weigh more than in the mean."""


def achieved_interval(tests_by_tag: Iterable[Iterable[date]]) -> AchievedInterval | None:
    """The interval really kept between full tests, given the test dates of one or more tags."""
    gaps = [
        (later - earlier).days * 24 / MONTH_HOURS
        for days in tests_by_tag
        for earlier, later in pairwise(sorted(set(days)))
    ]
    if not gaps:
        return None
    total = sum(gaps)
    return AchievedInterval(
        len(gaps), total / len(gaps), max(gaps), sum(g * g for g in gaps) / total
    )
