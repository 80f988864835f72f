"""Other readings of a population's records than the one that gives its rate in use.

They change no figure. `doubts` asks whether a SIF would survive each, and `holds` stops a longer
interval on some. The two chances below are sisapp's choices: low enough that a healthy population
is seldom doubted, which benchmarks/operated.py measures.
"""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from datetime import date, timedelta

import scipy  # It loads `special` at the first use, which a stored status never makes.

from .experience import Unit
from .plant import Failure
from .rates import Estimate, Reading, Readings, chance_of_at_least

RECENT = timedelta(days=730)
RISING_CHANCE = 0.01
BAD_TAG_CHANCE = 0.05


def readings_of(
    estimate: Estimate,
    units: Sequence[Unit],
    examined: Sequence[float],
    examined_before: float,
    unclassed: Sequence[Failure],
    earlier: date,
    day: date,
) -> Readings:
    """`examined` has each unit's hours on the day, and `examined_before` their sum on `earlier`."""
    failures = [failure for unit in units for failure in unit.failures]
    ends = [period.end for period in estimate.periods if period.end]
    places = [bisect_left(ends, report.date) for report in unclassed]
    return Readings(
        unclassed=_references(unclassed),
        unclassed_by_period=tuple(map(places.count, range(len(estimate.periods)))),
        rising=_rising(estimate, [f for f in failures if f.date > earlier], examined_before),
        bad_tags=_bad_tags(estimate, units, examined, day),
        common_cause=_references(failure for failure in failures if failure.common_cause),
        repair=_repair(failures, day),
    )


def _references(failures: Iterable[Failure]) -> tuple[str, ...]:
    return tuple(sorted(failure.reference for failure in failures))


def _rate_from(estimate: Estimate, failures: Sequence[Failure], hours: float) -> Reading:
    """λ = (1 + x)/(1/λ0 + T) from part of the experience alone, and never below the rate in use."""
    design = estimate.lambda_design
    rate = (1 + len(failures)) / (((1 / design if design else 0) + hours) or 24.0)
    return Reading(max(rate, estimate.lambda_in_use), _references(failures))


def _rising(estimate: Estimate, recent: Sequence[Failure], hours_before: float) -> Reading | None:
    """At a constant rate, the recent ones among x failures are Binomial(x, recent share of T)."""
    if not recent or not estimate.examined_hours:
        return None
    hours = max(estimate.examined_hours - hours_before, 0.0)
    share = min(hours / estimate.examined_hours, 1.0)
    chance = scipy.special.bdtrc(len(recent) - 1, estimate.du_failures, share)
    return _rate_from(estimate, recent, hours) if chance < RISING_CHANCE else None


def _bad_tags(
    estimate: Estimate, units: Sequence[Unit], examined: Sequence[float], day: date
) -> dict[str, Reading]:
    """The chance is multiplied by the number of tags, since any one of them could stand out."""
    tags = len({unit.tag.name for unit in units if unit.installed <= day})
    return {
        unit.tag.name: _rate_from(estimate, unit.failures, hours)
        for unit, hours in zip(units, examined, strict=True)
        if (count := len(unit.failures)) >= 2
        and unit.installed == unit.tag.new_since
        and chance_of_at_least(count, estimate.lambda_in_use * hours) * tags < BAD_TAG_CHANCE
    }


def _repair(failures: Sequence[Failure], day: date) -> Reading | None:
    """The mean hours from a DU report to its repair."""
    days = {f: (f.repaired - f.date).days for f in failures if f.repaired and f.repaired <= day}
    slow = _references(failure for failure, waited in days.items() if waited)
    return Reading(24 * sum(days.values()) / len(days), slow) if slow else None
