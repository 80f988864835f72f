"""Several facilities' experience of one equipment type, pooled (empirical Bayes).

Each facility has a failure rate of its own, drawn from one gamma distribution with shape a and
b hours. Its x failures in T examined hours are then negative binomial, and a and b are fitted to
all the facilities by maximum likelihood. A facility's pooled rate is (a + x)/(b + T).

The model is that of Gaver and O'Muircheartaigh (1987), whose ten pumps the tests use.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, gammaln, xlogy

from calc.engine.timeline import Array

# Differences between facilities count as real if chance alone gives them less often than this.
REAL_SPREAD_CHANCE = 0.05
# Where the shape is searched for. At the upper end, rates differ by 0.3 %, which is no spread.
_SHAPES = np.geomspace(1e-3, 1e5, 49)


class Experience(NamedTuple):
    failures: int
    hours: float


class Pool(NamedTuple):
    """`shape` and `hours` are None where one rate for all fits best: the limit of a large shape."""

    mean: float
    """The rate to expect of a facility of which nothing else is known: a/b."""
    shape: float | None
    hours: float | None
    chance_of_spread: float
    """Of differences this large if all have the same rate, by the likelihood ratio's χ² test."""

    @property
    def differs(self) -> bool:
        """Whether the facilities show more spread than chance."""
        return self.shape is not None and self.chance_of_spread < REAL_SPREAD_CHANCE

    def rate_of(self, own: Experience) -> float:
        if self.shape is None or self.hours is None:
            return self.mean
        return (self.shape + own.failures) / (self.hours + own.hours)


def pool(experiences: Sequence[Experience]) -> Pool | None:
    """None unless two facilities have examined time, and one of them has a failure.

    Without a failure the likeliest rate is zero, which nobody should use.
    """
    # A failure in no examined time at all still took a day, as in the update of a population.
    seen = [(failures, hours or 24.0) for failures, hours in experiences if failures or hours]
    if len(seen) < 2 or not any(failures for failures, _ in seen):
        return None
    from scipy.optimize import minimize_scalar  # slow to import, and only the fleet needs it

    failures, hours = np.array(seen, dtype=float).T
    common = float(failures.sum() / hours.sum())
    expected = common * hours
    chance = float(chdtrc(len(seen) - 1, max(2 * xlogy(failures, failures / expected).sum(), 0)))

    def misfit(log_shape: float) -> float:
        return -_likeliest(math.exp(log_shape), failures, expected)[0]

    # The likelihood can have two peaks, so a coarse search comes first.
    logs = np.log(_SHAPES)
    best = int(np.argmin([misfit(log) for log in logs]))
    if best == len(logs) - 1:
        return Pool(common, None, None, chance)
    bounds = logs[max(best - 1, 0)], logs[best + 1]
    shape = math.exp(minimize_scalar(misfit, bounds=bounds, options={"xatol": 1e-8}).x)
    mean = common * _likeliest(shape, failures, expected)[1]
    return Pool(mean, shape, shape / mean, chance)


def _likeliest(shape: float, failures: Array, expected: Array) -> tuple[float, float]:
    """For one shape: the highest log-likelihood, and the factor on `expected` that gives it.

    With m = factor·expected, the likelihood of x is Γ(a + x)/(Γ(a)·x!) · m^x · a^a/(a + m)^(a + x).
    The x! is left out, since it is the same for every a and m.
    """
    from scipy.optimize import brentq

    def slope(factor: float) -> float:
        return float(((failures - factor * expected) / (shape + factor * expected)).sum())

    factor = brentq(slope, 0, 2 * (failures / expected).max())
    means = factor * expected
    terms = (
        gammaln(shape + failures)
        - gammaln(shape)
        + xlogy(failures, means / shape)
        - (shape + failures) * np.log1p(means / shape)
    )
    return float(terms.sum()), factor
