"""When elements are tested, and the stretches of time between any two tests."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from calc.engine import limits
from calc.engine.errors import StudyError
from calc.engine.model import Element

Array: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]

CENTURY_HOURS = 876_000  # a longer common period of the tests outlasts any plant, so it warns
LONG_RUN_INSTANTS = 20_000  # the most tests that a long-run mean spans; sisapp's choice, for speed


class Schedule(NamedTuple):
    test_hours: float
    partial_hours: float | None
    first_hours: float
    dates: tuple[float, ...]

    @classmethod
    def of(cls, element: Element, unit_hours: float = 1.0) -> "Schedule":
        partial, dates = element.partial_test_hours, element.tests_at_hours
        return cls(
            element.test_hours / unit_hours,
            partial and partial / unit_hours,
            (element.first_test_hours or 0.0) / unit_hours,
            dates and tuple(hours / unit_hours for hours in dates),
        )

    @property
    def tests_per_hour(self) -> float:
        return 1 / (self.partial_hours or self.test_hours)

    def full_tests(self, end: float, long_run: bool) -> Array:
        """Test instants before `end`, led by one at or before t = 0."""
        if long_run:
            first = self.first_hours % self.test_hours
            known = [first - self.test_hours if first else 0.0, first]
        else:
            known = [0.0, *(self.dates or (self.first_hours,))]
        count = math.ceil((end - known[-1]) / self.test_hours)
        later = known[-1] + self.test_hours * np.arange(1.0, max(count, 1))
        instants = np.concatenate((known, later))
        return instants[instants < end]

    def all_tests(self, full: Array, end: float) -> Array:
        """Full and partial tests; partial tests restart from each full one."""
        if self.partial_hours is None:
            return full
        gaps = np.concatenate((full[1:], [end])) - full
        counts = np.ceil(gaps / self.partial_hours * (1 - 1e-12)).astype(np.intp)
        return full.repeat(counts) + self.partial_hours * _count_up(counts)


def _count_up(counts: Indices) -> Indices:
    """0, 1, … n − 1 for each n in turn."""
    ends = counts.cumsum()
    return np.arange(ends[-1]) - (ends - counts).repeat(counts)


class Cleared(NamedTuple):
    """In each segment, when the last test of any kind, full test and renewal took place."""

    partial: Array
    full: Array
    new: Array


@dataclass(frozen=True)
class Timeline:
    """Segments of time with no test inside, and each schedule's last tests in every segment."""

    starts: Array
    lengths: Array
    end: float
    cleared: dict[Schedule, Cleared]


def timeline(schedules: Iterable[Schedule], end: float, long_run: bool) -> Timeline:
    """From new at t = 0, or in the long run as if the tests had always gone on."""
    distinct = dict.fromkeys(schedules)
    count = sum(end * schedule.tests_per_hour + len(schedule.dates) for schedule in distinct)
    if count > limits.TEST_INSTANTS:
        raise StudyError(
            "elements" if long_run else "mission_hours",
            f"the study has about {count:,.0f} test instants; the limit is "
            f"{limits.TEST_INSTANTS:,}",
        )
    full = [schedule.full_tests(end, long_run) for schedule in distinct]
    every = [one.all_tests(tests, end) for one, tests in zip(distinct, full, strict=True)]
    starts = np.unique(np.maximum(np.concatenate(every), 0.0))
    check_work(2 * len(starts) * len(distinct))

    def last(tests: Array) -> Array:
        return tests[tests.searchsorted(starts, "right") - 1]

    new = np.zeros(len(starts))
    cleared = {
        schedule: Cleared(last(any_kind), last(tests), new)
        for schedule, any_kind, tests in zip(distinct, every, full, strict=True)
    }
    return Timeline(starts, np.concatenate((starts[1:], [end])) - starts, end, cleared)


def check_work(values: float) -> None:
    if values > limits.EXACT_WORK:
        raise StudyError(
            "",
            f"the study is too large: its size times its test instants is {values:.1e}, and the "
            f"limit is {limits.EXACT_WORK:.0e}; shorten mission_hours or align the test intervals",
        )


def horizon(schedules: Sequence[Schedule], mission_hours: float | None) -> tuple[float, list[str]]:
    """The time to average over, with any warning: the mission, or the tests' common period."""
    if mission_hours is not None:
        return mission_hours, []
    intervals = {schedule.test_hours for schedule in schedules}
    longest = max(intervals)
    if all(longest % interval == 0 for interval in intervals):
        return longest, []
    cycles = math.lcm(*(fraction_of(longest / interval).denominator for interval in intervals))
    tests_per_cycle = longest * sum(schedule.tests_per_hour for schedule in set(schedules))
    most = max(1, int(LONG_RUN_INSTANTS / tests_per_cycle))
    if cycles <= most:
        if cycles * longest <= CENTURY_HOURS:
            return cycles * longest, []
        how = "the tests repeat together only after"
    else:
        # End where every schedule is nearest to a full test, so that little is left over.
        ends = longest * np.arange(most // 2 + 1, most + 1)
        left_over = sum(abs(ends / hours - np.round(ends / hours)) * hours for hours in intervals)
        cycles = most // 2 + 1 + int(np.argmin(left_over))
        how = "the test intervals have no usable common period, so the mean is approximated over"
    return cycles * longest, [
        f"There is no mission time, and {how} {cycles * longest / 8760:,.0f} years. Tests that "
        "fall together during the plant's life can give a higher PFD than this long-run mean."
    ]


def fraction_of(ratio: float) -> Fraction:
    """The simple fraction that a ratio of intervals stands for, rounding error apart."""
    simple = Fraction(ratio).limit_denominator(10**6)
    return simple if math.isclose(simple, ratio, rel_tol=1e-13) else Fraction(ratio)


class Grid(NamedTuple):
    """Points for averaging over time: each one's segment, hours into it, and weight."""

    segments: Indices
    offsets: Array
    weights: Array


@cache
def _gauss(count: int) -> tuple[Array, Array]:
    points, weights = np.polynomial.legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


def grid(line: Timeline, count: int, fastest_rate: float, values_per_point: int) -> Grid:
    """Gauss points in each segment. Pieces double in length from 2/rate, to follow fast change."""
    first = 2 / max(fastest_rate, 1e-300)
    segments = np.arange(len(line.lengths))
    begins, widths = np.zeros(len(segments)), line.lengths
    if line.lengths.max() > first:
        pieces = 1 + np.ceil(np.log2(np.maximum(line.lengths / first, 1))).astype(np.intp)
        check_work(int(pieces.sum()) * count * values_per_point)
        segments, piece = segments.repeat(pieces), _count_up(pieces)
        begins = np.where(piece == 0, 0.0, first * 2.0 ** (piece - 1))
        widths = np.minimum(first * 2.0**piece, line.lengths[segments]) - begins
    check_work(len(segments) * count * values_per_point)
    points, weights = _gauss(count)
    return Grid(
        segments.repeat(count),
        (begins[:, None] + widths[:, None] * points).ravel(),
        (widths[:, None] * (weights / line.end)).ravel(),
    )
