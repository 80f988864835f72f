"""A population's failure rate: the design rate updated with the plant's own experience."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import NamedTuple

import scipy  # It loads `special` at the first use, which a stored status never makes.

from .plant import EquipmentType, Plant

EXPERIENCE_ONLY_HOURS = 3e6
CLEARLY_ABOVE_CHANCE = 0.05
# sisapp's choice: the weight of a design rate of 1e-6 per hour, which is usual for field equipment.
WEAKENED_PRIOR_HOURS = 1e6
_ROUNDING = 1 + 1e-12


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
        if not self.shape:
            return 0.0
        return float(scipy.special.gammaincinv(self.shape, confidence)) / self.hours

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


def published_prior(lambda_du: float, lambda_ce: float | None = None) -> Gamma:
    """b = λ0/(λCE − λ0)² and a = b·λ0; without a λCE above λ0, a = 1 and b = 1/λ0."""
    if lambda_du == 0:
        return Gamma(0.0, 0.0)
    if lambda_ce is None or lambda_ce <= lambda_du:
        return Gamma(1.0, 1 / lambda_du)
    hours = lambda_du / (lambda_ce - lambda_du) ** 2
    return Gamma(hours * lambda_du, hours)


def first_prior(equipment_type: EquipmentType, failures: int, hours: float) -> tuple[str, Gamma]:
    """The prior, with its name, that gives the highest rate after the first period's experience.

    ``design`` has a = 1, and ``conservative`` comes from λCE. ``weakened`` stands only where the
    failures are clearly above expected: b = min(1/λ0, max(T, 1e6 h)) and a = λ0·b, so that a very
    low rate from a certificate cannot outweigh a failure in the plant.
    """
    design = equipment_type.lambda_du
    priors = {
        "design": published_prior(design),
        "conservative": published_prior(design, equipment_type.lambda_ce),
    }
    if design and chance_of_at_least(failures, design * hours) < CLEARLY_ABOVE_CHANCE:
        weight = min(1 / design, max(hours, WEAKENED_PRIOR_HOURS))
        priors["weakened"] = Gamma(design * weight, weight)
    means = {name: prior.updated(failures, hours).mean for name, prior in priors.items()}
    highest = next(name for name in priors if means[name] * _ROUNDING >= max(means.values()))
    return highest, priors[highest]


def chance_of_at_least(failures: int, expected: float) -> float:
    """The Poisson chance of so many failures or more."""
    return float(scipy.special.gammainc(failures, expected)) if failures else 1.0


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

    examined_hours: float
    du_failures: int
    end: date | None = None
    service_hours: float | None = None
    """Calendar time in service. None where all of it was examined."""


@dataclass(frozen=True)
class Period:
    """One link in the chain of priors. It holds the failures after ``start``, up to ``end``."""

    start: date | None
    end: date | None
    service_hours: float
    examined_hours: float
    du_failures: int
    sufficient: bool
    """By itself, which is what allows closing it."""
    prior: Gamma
    posterior: Gamma


class Reading(NamedTuple):
    """A rate or a repair time that some failure reports point to, with their references."""

    value: float
    references: tuple[str, ...]


@dataclass(frozen=True)
class Readings:
    """What else a population's records could mean. `calc.followup.readings` works them out."""

    unclassed: tuple[str, ...] = ()
    unclassed_by_period: tuple[int, ...] = ()
    rising: Reading | None = None
    bad_tags: Mapping[str, Reading] = field(default_factory=dict)
    common_cause: tuple[str, ...] = ()
    repair: Reading | None = None


@dataclass(frozen=True)
class Estimate:
    """A population's rates. Hours and failures are totals over all its periods."""

    lambda_design: float
    periods: tuple[Period, ...]
    service_hours: float
    examined_hours: float
    du_failures: int
    sufficient: bool
    lambda_updated: float
    lambda_in_use: float
    lambda_70: float
    rule: str
    first_prior: str
    """The name of the prior that `first_prior` chose."""
    lambda_published: float
    """The updated rate by the published method: calendar time, and the type's own prior."""
    assumed_hours: float = 0.0
    """The part of the examined time that rests on tests that are not on record."""
    readings: Readings = field(default_factory=Readings)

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
        return self.lambda_updated > self.lambda_design * _ROUNDING

    @property
    def expected_failures(self) -> float:
        return self.lambda_design * self.examined_hours

    @property
    def chance(self) -> float:
        """Of this many failures or more, if the design rate is right."""
        return chance_of_at_least(self.du_failures, self.expected_failures)

    @property
    def clearly_above_expected(self) -> bool:
        return self.chance < CLEARLY_ABOVE_CHANCE

    @property
    def observed(self) -> ObservedRate | None:
        """x/T with no prior, however little time is examined."""
        return observed_rate(self.du_failures, self.examined_hours) if self.examined_hours else None

    @property
    def experience_only(self) -> ObservedRate | None:
        return self.observed if self.examined_hours > EXPERIENCE_ONLY_HOURS else None


def estimate(
    equipment_type: EquipmentType,
    observations: Sequence[Observation],
    *,
    keep_design_rate: bool = False,
) -> Estimate:
    """Update the design rate through each period in turn: (a + x)/(b + T), with T examined time.

    The last observation is the open period; any before it are closed.
    """
    design, first = equipment_type.lambda_du, observations[0]
    prior_name, prior = first_prior(equipment_type, first.du_failures, first.examined_hours)
    published = published_prior(design, equipment_type.lambda_ce)
    periods: list[Period] = []
    for hours, failures, end, service in observations:
        if periods:
            prior, published = periods[-1].posterior.next_prior(), published.next_prior()
        start, service = periods[-1].end if periods else None, hours if service is None else service
        posterior, published = prior.updated(failures, hours), published.updated(failures, service)
        enough = design * hours > 1
        periods.append(Period(start, end, service, hours, failures, enough, prior, posterior))
    updated = periods[-1].posterior.mean
    examined = sum(period.examined_hours for period in periods)
    if sufficient := design * examined > 1:
        in_use, rule = updated, "Experience is sufficient (λ0·T > 1): the updated rate is in use."
        if len(periods) > 1:
            rule = "A period has been closed, so the updated rate is in use."
    else:
        rule = "Experience is not sufficient (λ0·T ≤ 1): "
        if keep_design_rate and len(periods) == 1:
            in_use, rule = design, rule + "the design rate stays in use (the published rule)."
        else:
            in_use = max(design, updated)
            rule += "the larger of the design and updated rates is in use (sisapp extension)."
    return Estimate(
        lambda_design=design,
        periods=tuple(periods),
        service_hours=sum(period.service_hours for period in periods),
        examined_hours=examined,
        du_failures=sum(period.du_failures for period in periods),
        sufficient=sufficient,
        lambda_updated=updated,
        lambda_in_use=in_use,
        lambda_70=periods[-1].posterior.bound(0.7),
        rule=rule,
        first_prior=prior_name,
        lambda_published=published.mean,
    )


def estimated_again(
    plant: Plant, equipment_type: EquipmentType, old: Estimate, added: Sequence[int] = ()
) -> Estimate:
    """The same examined time, with the type's rates and `added` more failures in each period."""
    seen = [
        Observation(p.examined_hours, max(p.du_failures + more, 0), p.end, p.service_hours)
        for p, more in zip(old.periods, added or [0] * len(old.periods), strict=True)
    ]
    new = estimate(equipment_type, seen, keep_design_rate=plant.settings.keep_design_rate)
    return replace(new, assumed_hours=old.assumed_hours, readings=old.readings)


def with_unclassed(plant: Plant, estimates: Mapping[str, Estimate]) -> dict[str, Estimate]:
    """The populations that have unclassed failure reports, estimated as if those were DU."""
    return {
        name: replace(
            estimated_again(plant, plant.types[name], old, old.readings.unclassed_by_period),
            readings=Readings(),
        )
        for name, old in estimates.items()
        if old.readings.unclassed
    }
