"""Patterns in the DU failures that more testing does not cure."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from .plant import MONTH_HOURS, Failure, Plant

REPEAT_DAYS = 1461
"""Four years, with their leap day."""


@dataclass(frozen=True)
class Flag:
    """Failures, oldest first, that may share a cause."""

    type: str
    failures: tuple[Failure, ...]

    @property
    def tags(self) -> list[str]:
        return sorted({failure.tag for failure in self.failures})


def repeat_failures(plant: Plant) -> list[Flag]:
    """Two or more DU failures of one tag within four years: a systematic cause is likely."""
    by_tag = defaultdict(list)
    for failure in _in_order(plant):
        by_tag[failure.tag].append(failure)
    return _newest_first(
        Flag(plant.tags[tag].type_failing_on(run[-1].date), run)
        for tag, failures in by_tag.items()
        for run in _runs(failures, lambda _: REPEAT_DAYS)
        if len(run) > 1
    )


def common_causes(plant: Plant) -> list[Flag]:
    """DU failures of one mode on two or more tags of a population within one test interval.

    Where the tags' intervals differ, the longer one counts.
    """

    def interval_days(failure: Failure) -> float:
        interval = plant.main_tag(failure.tag).interval
        return interval.test_months * MONTH_HOURS / 24 if interval else 0.0

    by_mode = defaultdict(list)
    for failure in _in_order(plant):
        if failure.mode:
            population = plant.tags[failure.tag].type_failing_on(failure.date)
            by_mode[population, failure.mode].append(failure)
    flags = (
        Flag(equipment_type, run)
        for (equipment_type, _), failures in by_mode.items()
        for run in _runs(failures, interval_days)
    )
    return _newest_first(flag for flag in flags if len(flag.tags) > 1)


def _in_order(plant: Plant) -> list[Failure]:
    counted = (failure for failure in plant.failures if failure.date <= plant.as_of)
    return sorted(counted, key=lambda failure: (failure.date, failure.reference))


def _runs(
    failures: Sequence[Failure], window_days: Callable[[Failure], float]
) -> Iterator[tuple[Failure, ...]]:
    """Split the failures wherever no window, reaching forward or back, bridges the gap."""
    days = [failure.date.toordinal() for failure in failures]
    windows = [window_days(failure) for failure in failures]
    back = [day - window for day, window in zip(days, windows, strict=True)]
    for i in reversed(range(len(back) - 1)):
        back[i] = min(back[i], back[i + 1])
    start, forward = 0, float(date.min.toordinal())
    for i, day in enumerate(days):
        if i and day > forward and back[i] > days[i - 1]:
            yield tuple(failures[start:i])
            start = i
        forward = max(forward, day + windows[i])
    yield tuple(failures[start:])


def _newest_first(flags: Iterable[Flag]) -> list[Flag]:
    return sorted(flags, key=lambda flag: flag.failures[-1].date, reverse=True)
