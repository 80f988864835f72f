"""A population's failure rate: the design rate updated with the plant's own experience."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from scipy.special import gammainc, gammaincinv

from .plant import EquipmentType

EXPERIENCE_ONLY_HOURS = 3e6
CLEARLY_ABOVE_CHANCE = 0.05


class Gamma(NamedTuple):
    """Belief about a failure rate, worth ``shape`` failures in ``hours`` of service.

    A shape of zero stands for a rate known to be zero.
    """

    shape: float
    hours: float

    @property
    def mean(self) -> float:
        return self.shape / self.hours if self.shape else 0.0

    def bound(self, confidence: float) -> float:
        """λp = χ²(p; 2a) / 2b, the degrees of freedom not rounded."""
        return float(gammaincinv(self.shape, confidence)) / self.hours if self.shape else 0.0

    def updated(self, failures: int, hours: float) -> Gamma:
        # A failure on the first day of a population with a design rate of zero still took a day.
        return Gamma(self.shape + failures, (self.hours + hours) or 24.0)

    def next_prior(self) -> Gamma:
        """The prior after a closed period: the same mean, λCE = λ90, and a shape of at least 1."""
        if not self.shape:
            return self
        spread = self.bound(0.9) - self.mean
        shape = max(1.0, (self.mean / spread) ** 2) if spread > 0 else 1.0
        return Gamma(shape, shape / self.mean)


def first_prior(lambda_du: float, lambda_ce: float | None = None) -> Gamma:
    """b = λ0/(λCE − λ0)² and a = b·λ0; without a λCE above λ0, a = 1 and b = 1/λ0."""
    if lambda_du == 0:
        return Gamma(0.0, 0.0)
    if lambda_ce is None or lambda_ce <= lambda_du:
        return Gamma(1.0, 1 / lambda_du)
    hours = lambda_du / (lambda_ce - lambda_du) ** 2
    return Gamma(hours * lambda_du, hours)


def chance_of_at_least(failures: int, expected: float) -> float:
    """The Poisson chance of so many failures or more."""
    return float(gammainc(failures, expected)) if failures else 1.0


class ObservedRate(NamedTuple):
    """x/T with its 90 % interval."""

    rate: float
    lower: float
    upper: float


def observed_rate(failures: int, hours: float) -> ObservedRate:
    """χ²(0.05; 2x)/2T to χ²(0.95; 2x + 2)/2T."""
    return ObservedRate(
        failures / hours, Gamma(failures, hours).bound(0.05), Gamma(failures + 1, hours).bound(0.95)
    )


class Observation(NamedTuple):
    """What one observation period saw. ``end`` is None for the open one."""

    service_hours: float
    du_failures: int
    end: date | None = None


@dataclass(frozen=True)
class Period:
    """One link in the chain of priors. It holds the failures after ``start``, up to ``end``."""

    start: date | None
    end: date | None
    service_hours: float
    du_failures: int
    sufficient: bool
    """By itself, which is what allows closing it."""
    prior: Gamma
    posterior: Gamma


@dataclass(frozen=True)
class Estimate:
    """A population's rates. Service time and failures are totals over all its periods."""

    lambda_design: float
    periods: tuple[Period, ...]
    service_hours: float
    du_failures: int
    sufficient: bool
    lambda_updated: float
    lambda_in_use: float
    lambda_70: float
    rule: str

    @property
    def posterior(self) -> Gamma:
        return self.periods[-1].posterior

    @property
    def lambda_90(self) -> float:
        return self.posterior.bound(0.9)

    @property
    def lambda_cautious(self) -> float:
        """λ70, for setting intervals; the mean where a very vague prior puts λ70 below it."""
        return max(self.lambda_70, self.lambda_updated)

    @property
    def above_design(self) -> bool:
        return self.lambda_updated > self.lambda_design * (1 + 1e-12)

    @property
    def expected_failures(self) -> float:
        return self.lambda_design * self.service_hours

    @property
    def chance(self) -> float:
        """Of this many failures or more, if the design rate is right."""
        return chance_of_at_least(self.du_failures, self.expected_failures)

    @property
    def clearly_above_expected(self) -> bool:
        return self.chance < CLEARLY_ABOVE_CHANCE

    @property
    def experience_only(self) -> ObservedRate | None:
        if self.service_hours <= EXPERIENCE_ONLY_HOURS:
            return None
        return observed_rate(self.du_failures, self.service_hours)


def estimate(
    equipment_type: EquipmentType,
    observations: Sequence[Observation],
    *,
    keep_design_rate: bool = False,
) -> Estimate:
    """Update the design rate through each period in turn: (a + x)/(b + T).

    The last observation is the open period; any before it are closed.
    """
    design = equipment_type.lambda_du
    periods: list[Period] = []
    for hours, failures, end in observations:
        before = periods[-1] if periods else None
        prior = (
            before.posterior.next_prior()
            if before
            else first_prior(design, equipment_type.lambda_ce)
        )
        start = before.end if before else None
        posterior = prior.updated(failures, hours)
        periods.append(Period(start, end, hours, failures, design * hours > 1, prior, posterior))

    updated = periods[-1].posterior.mean
    sufficient = len(periods) > 1 or periods[0].sufficient
    if len(periods) > 1:
        in_use, rule = updated, "A period has been closed, so the updated rate is in use."
    elif sufficient:
        in_use, rule = updated, "Experience is sufficient (λ0·T > 1): the updated rate is in use."
    else:
        rule = "Experience is not sufficient (λ0·T ≤ 1): "
        if keep_design_rate:
            in_use, rule = design, rule + "the design rate stays in use (the published rule)."
        else:
            in_use = max(design, updated)
            rule += "the larger of the design rate and the updated rate is in use (our rule)."
    return Estimate(
        lambda_design=design,
        periods=tuple(periods),
        service_hours=sum(period.service_hours for period in periods),
        du_failures=sum(period.du_failures for period in periods),
        sufficient=sufficient,
        lambda_updated=updated,
        lambda_in_use=in_use,
        lambda_70=periods[-1].posterior.bound(0.7),
        rule=rule,
    )
