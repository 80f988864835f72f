"""How long a test interval the experience allows, and which listed interval to propose."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from calc.engine.model import USUAL_PARTIAL_COVERAGE

from .plant import ALLOWED_MONTHS, MONTH_HOURS, YEAR_HOURS, Interval
from .rates import Estimate

INTERVAL_METHODS = {"rate": "Rate", "budget": "Budget", "halve_double": "Halve or double"}
_ROUNDING = 1 + 1e-9
_LONGEST_HOURS = 100 * YEAR_HOURS


class Limit(NamedTuple):
    """The longest full-test interval that a method allows (infinite if it sets none), and why."""

    hours: float
    rule: str


class Choice(NamedTuple):
    months: float
    rule: str
    beyond_testing: bool = False
    """Even the shortest listed interval is too long."""


def full_test_hours(
    limit_hours: float, partial_hours: float, coverage: float = USUAL_PARTIAL_COVERAGE
) -> float:
    """The full interval that partial tests allow at the same PFD: (τ − c·τp)/(1 − c)."""
    if partial_hours >= limit_hours:
        return limit_hours
    return (limit_hours - coverage * partial_hours) / (1 - coverage) if coverage < 1 else math.inf


def rate_limit(estimate: Estimate, design: Interval, in_force: Interval | None = None) -> Limit:
    """τ ≤ λ0·τ0/λ70: the interval that keeps the PFD that the design assumed."""
    rate = estimate.lambda_cautious
    rule = "Rate method: τ ≤ λ0·τ0/λ70."
    if rate > estimate.lambda_70:
        rule += " The updated rate is above λ70 and takes its place (sisapp extension)."
    return _scaled(estimate.lambda_design / rate if rate else 1.0, design, in_force, rule)


def halve_double_limit(
    estimate: Estimate, design: Interval, in_force: Interval | None = None
) -> Limit:
    """The older rule of the 2008 guideline, not verified against its text."""
    factor, verdict = 1.0, "x/T is not clearly far from λ0, so the design interval stands"
    if seen := estimate.observed:
        rate = estimate.lambda_design
        if seen.rate < rate / 2 and seen.upper < rate:
            factor = 2.0
            verdict = "x/T < λ0/2 with its 90 % interval below λ0, so the design interval doubles"
        elif seen.rate > 2 * rate and seen.lower > rate:
            factor = 0.5
            verdict = "x/T > 2·λ0 with its 90 % interval above λ0, so the design interval halves"
    rule = f"Halve or double (not verified against the 2008 guideline): {verdict}."
    return _scaled(factor, design, in_force, rule)


def _scaled(factor: float, design: Interval, in_force: Interval | None, rule: str) -> Limit:
    """The design interval times a factor, allowing for partial tests added or dropped since."""
    if in_force is None or (in_force.partial_months, in_force.coverage) == (
        design.partial_months,
        design.coverage,
    ):
        return Limit(factor * design.test_months * MONTH_HOURS, rule)
    hours = factor * design.effective_months * MONTH_HOURS
    if in_force.partial_months:
        hours = full_test_hours(hours, in_force.partial_months * MONTH_HOURS, in_force.coverage)
    return Limit(
        hours, f"{rule} Adjusted for partial tests that differ from design (sisapp extension)."
    )


def budget_limit(pfd_at: Callable[[float], float], budget: float) -> Limit:
    """The longest interval, in hours, at which ``pfd_at`` stays within the budget."""
    from scipy.optimize import brentq  # slow to import, and most plants do without

    rule = f"Budget method: the voted group's PFD, with λ70, stays within {budget:.3g}."
    low = high = MONTH_HOURS
    while pfd_at(low) > budget:
        if low < 24:
            return Limit(0.0, rule)
        low, high = low / 2, low
    while pfd_at(high) <= budget:
        if high > _LONGEST_HOURS:
            return Limit(math.inf, rule)
        low, high = high, high * 2
    return Limit(brentq(lambda hours: pfd_at(hours) - budget, low, high, xtol=1e-7), rule)


def choose(
    limit_hours: float,
    in_force_months: float,
    estimate: Estimate,
    allowed_months: Sequence[float] = ALLOWED_MONTHS,
) -> Choice:
    """Round a limit down to a listed interval, within what the experience can bear."""
    limit = limit_hours / MONTH_HOURS * _ROUNDING
    if not estimate.sufficient and not (estimate.above_design and limit < in_force_months):
        return Choice(in_force_months, "Experience is not sufficient: the interval in force stays.")
    shortest = min(allowed_months)
    if limit < min(shortest, in_force_months):
        rule = "The limit is under the shortest listed interval: the equipment must be improved."
        return Choice(min(shortest, in_force_months), rule, beyond_testing=True)
    longest = min(limit, 2 * in_force_months * _ROUNDING)
    months = max((m for m in allowed_months if m <= longest), default=in_force_months)
    if not estimate.sufficient:
        return Choice(months, "Experience is not sufficient, but worse than design: shortened.")
    if any(longest < m <= limit for m in allowed_months):
        return Choice(months, "Held to at most twice the interval in force.")
    return Choice(months, "Rounded down to a listed interval.")
