"""How long each unit has served, and how much of that time somebody has examined.

A hidden failure is found only when somebody looks, so only examined time is experience. A day in
service is 24 h, and the day asked for adds none.
"""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np

from .plant import MONTH_HOURS, Failure, Plant, Tag

_NEVER = date.max.toordinal()
_DAY = np.int32  # for the number of a day, and for counts of days


class Unit(NamedTuple):
    """One physical device under a tag. A replacement ends one unit and starts the next."""

    tag: Tag
    type: str
    installed: date
    removed: date | None
    failures: Sequence[Failure] = ()
    """Its DU failures that count."""


class Hours(NamedTuple):
    """Arrays with a row for each unit and a column for each day asked for."""

    service: np.ndarray
    examined: np.ndarray
    assumed: np.ndarray
    """The part of the examined time that rests on tests that are not on record."""


def units_of(tag: Tag, failures: Sequence[Failure] = ()) -> Iterator[Unit]:
    """Oldest first. A failure on the day of a replacement is the old unit's."""
    start, left = tag.installed, failures
    for day, old_type in tag.replacements:
        yield Unit(tag, old_type, start, day, [f for f in left if f.date <= day])
        start, left = day, [failure for failure in left if failure.date > day]
    yield Unit(tag, tag.type, start, tag.removed, left)


def hours_of(plant: Plant, units: Sequence[Unit], days: Sequence[date]) -> Hours:
    """Each unit's hours as they stood on each of the days, which are in rising order.

    A unit is examined up to its last DU failure or its last full test. Where no full test is on
    record and tests may be kept elsewhere, it is taken as examined up to the day, or up to
    `records_to`, once it has served one interval. Examined time is weighted by test coverage.

    A test by a procedure of coverage c examines only that share of the failures. The rest stay
    examined up to the last test that could reveal them. Time from before a revision that raised
    the tag's coverage keeps the earlier coverage.
    """
    settings = plant.settings
    asked = np.array([day.toordinal() for day in days], dtype=_DAY)
    served = _Service(units, settings.records_from).until
    service = served(asked)
    tests = [_full_tests(plant, unit) for unit in units]
    tested = _latest(tests, asked)
    failed = _latest([[f.date for f in u.failures] if u.failures else () for u in units], asked)
    coverage = np.array([unit.tag.test_coverage for unit in units])[:, None]
    examined = seen = served(np.maximum(tested, failed))
    if not settings.all_tests_recorded:
        trusted = np.minimum(asked, (settings.records_to or date.max).toordinal())
        counted = served(trusted) if settings.records_to else service
        since_new = _Service(units, None).until(trusted) if settings.records_from else counted
        due = since_new >= _interval_hours(plant, units, trusted)
        examined = np.maximum(seen, counted * (due & (tested == 0)))
    revised = list(_coverage_raised(units, served))

    def weighted(hours: np.ndarray) -> np.ndarray:
        unearned = (gain * (np.clip(hours, first, last) - first) for first, last, gain in revised)
        return hours * coverage - sum(unearned) if revised else hours * coverage

    examined = weighted(examined)
    assumed = examined - weighted(seen)
    weak = [_weak_tests(plant, unit.tag) for unit in units]
    for low, high in pairwise(sorted({1.0, *(share for own in weak for share in own.values())})):
        # The failures that only a test of coverage `high` or more reveals.
        revealing = [
            [day for day in (*own, *(f.date for f in unit.failures)) if reached.get(day, 1) >= high]
            for unit, own, reached in zip(units, tests, weak, strict=True)
        ]
        share = np.minimum(coverage, high) - np.minimum(coverage, low)
        unseen = (seen - served(_latest(revealing, asked))) * (tested > 0)
        examined = np.maximum(examined - share * unseen, 0)
    return Hours(service, examined, assumed)


def _coverage_raised(
    units: Sequence[Unit], served: Callable[[np.ndarray], np.ndarray]
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """For the units' first earlier coverages, then their second, and so on, a column each of:

    the hours served when it began and when it ended, and how much higher today's coverage is.
    """
    first = np.zeros((len(units), 1))
    for changes in zip_longest(*(u.tag.earlier_coverages for u in units), fillvalue=(date.max, 1)):
        last = served(np.array([[day.toordinal()] for day, _ in changes], dtype=_DAY))
        gains = [u.tag.test_coverage - old for u, (_, old) in zip(units, changes, strict=True)]
        yield first, last, np.maximum(gains, 0)[:, None]
        first = last


class _Service:
    """The units' stretches in service, from a first day on."""

    def __init__(self, units: Sequence[Unit], since: date | None) -> None:
        spans = [(row, *span) for row, unit in enumerate(units) for span in _in_service(unit)]
        table = np.array(spans, dtype=_DAY).reshape(-1, 3)
        self.rows, self.starts, self.ends = table[:, 0], table[:, 1:2], table[:, 2:]
        if since:
            self.starts = np.clip(since.toordinal(), self.starts, self.ends)
        self.count = len(units)
        self.later = np.diff(self.rows, prepend=-1) == 0  # Few units have more than one stretch.

    def until(self, days: np.ndarray) -> np.ndarray:
        """Each unit's hours up to some days, which are the same for all or in a row for each."""
        rows, later = self.rows, self.later
        last = np.minimum(days[rows] if days.ndim > 1 else days, self.ends)
        in_span = np.maximum(last - self.starts, 0)
        served = np.zeros((self.count, days.shape[-1]), dtype=_DAY)
        served[rows[~later]] = in_span[~later]
        np.add.at(served, rows[later], in_span[later])
        return 24.0 * served


def days_in_service(tag: Tag, start: date, end: date) -> int:
    """The days from `start` up to `end`, less those on which the tag was out of service."""
    if not tag.out_of_service:
        return (end - start).days if start < end else 0
    return sum(last - first for first, last in _in_service(Unit(tag, tag.type, start, end)))


def _full_tests(plant: Plant, unit: Unit) -> Sequence[date]:
    tests = plant.full_tests(unit.tag)
    return [day for day in tests if day <= unit.removed] if unit.removed else tests


def _weak_tests(plant: Plant, tag: Tag) -> dict[date, float]:
    """The coverage by day. An auxiliary has its parent's tests too, unless it has its own."""
    parents = plant.tags[tag.parent].weak_full_tests if tag.parent else ()
    return dict((*parents, *tag.weak_full_tests)) if parents or tag.weak_full_tests else {}


def _latest(dates_by_unit: Sequence[Sequence[date]], asked: np.ndarray) -> np.ndarray:
    """For each unit and day asked for, its last date up to that day; 0 where it has none."""
    rows = np.repeat(np.arange(len(dates_by_unit)), [len(dates) for dates in dates_by_unit])
    events = np.array([day.toordinal() for dates in dates_by_unit for day in dates], dtype=_DAY)
    latest = np.zeros((len(dates_by_unit), len(asked) + 1), dtype=_DAY)
    np.maximum.at(latest, (rows, np.searchsorted(asked, events)), events)
    return np.maximum.accumulate(latest[:, :-1], axis=1)


def _interval_hours(plant: Plant, units: Sequence[Unit], days: np.ndarray) -> np.ndarray:
    """Each unit's full-test interval in force on each day. Without one, no test falls due."""
    mains = [plant.tags[unit.tag.parent] if unit.tag.parent else unit.tag for unit in units]
    today = [own.test_months if (own := main.interval) else np.inf for main in mains]
    hours = np.repeat(np.array(today)[:, None] * MONTH_HOURS - 1e-6, len(days), axis=1)
    for row, main in enumerate(mains):
        for until, interval in reversed(main.superseded):
            hours[row, days < until.toordinal()] = interval.test_months * MONTH_HOURS - 1e-6
    return hours


def _in_service(unit: Unit) -> Iterator[tuple[int, int]]:
    """The stretches in service, as first day in and first day out."""
    start = unit.installed.toordinal()
    end = unit.removed.toordinal() if unit.removed else _NEVER
    if unit.tag.out_of_service:
        for out, back in sorted(unit.tag.out_of_service, key=lambda period: period[0]):
            if start < (stop := min(out.toordinal(), end)):
                yield start, stop
            start = max(start, stop, back.toordinal() if back else _NEVER)
    if start < end:
        yield start, end
