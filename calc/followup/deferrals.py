"""What putting tests off does to the SIFs that rely on them."""

from collections.abc import Iterable
from datetime import date

from .comparison import Comparison, Side, compare
from .experience import days_in_service
from .functions import Functions
from .plant import MONTH_HOURS, Deferral, Interval, Plant
from .schedule import last_tests


def last_test(plant: Plant, deferral: Deferral) -> date | None:
    """The test from which the deferred one falls due."""
    full, either = last_tests(plant, plant.tags[deferral.tag])
    return full if deferral.kind == "full" else either


def gap_months(plant: Plant, deferral: Deferral) -> float | None:
    """The time in service from the last test to the deferral's last day. None if never tested."""
    if (last := last_test(plant, deferral)) is None:
        return None
    return days_in_service(plant.tags[deferral.tag], last, deferral.until) * 24 / MONTH_HOURS


def effect_of(functions: Functions, deferral: Deferral) -> list[Comparison]:
    """Each of the plant's SIFs as it is judged now, and over the gap that the deferral allows.

    The second figure also holds the gaps of the plant's approved deferrals. Two that are each
    harmless, such as of both valves of a 1oo2, can take a SIF past its limit together.
    """
    plant, now = functions.plant, Side(functions)
    running = [d for d in plant.deferrals if d.covers(last_test(plant, d), plant.as_of)]
    return compare(now, now.tested(_stretched(functions, [*running, deferral])))


def _stretched(functions: Functions, deferrals: Iterable[Deferral]) -> dict[str, Interval]:
    """By tag. A gap that is shorter than the interval as operated changes nothing."""
    plant, intervals = functions.plant, dict(functions.current.intervals)
    for deferral in sorted(deferrals, key=lambda deferral: deferral.kind != "full"):
        tag = plant.tags[deferral.tag]
        interval, gap = intervals.get(tag.name) or tag.interval, gap_months(plant, deferral)
        if interval is None or gap is None:
            continue
        if deferral.kind == "full":
            intervals[tag.name] = interval._replace(test_months=max(interval.test_months, gap))
        elif interval.partial_months:
            main = intervals.get(tag.parent or tag.name) or plant.main_tag(tag.name).interval
            full = (main or interval).test_months
            partial = min(max(interval.partial_months, gap), full)
            intervals[tag.name] = Interval(full, partial, interval.partial_coverage)
    return intervals
