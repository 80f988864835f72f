import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import nbinom

from calc.studies.fleet import Experience, pool

# Gaver and O'Muircheartaigh's ten pumps: failures, and thousands of hours.
FAILURES = (5, 1, 5, 14, 3, 19, 1, 1, 4, 22)
HOURS = (94.3, 15.7, 62.9, 126, 5.24, 31.4, 1.05, 1.05, 2.1, 10.5)
PUMPS = [Experience(count, 1000 * hours) for count, hours in zip(FAILURES, HOURS, strict=True)]


def test_the_ten_pumps_give_the_known_fit():
    pumps = pool(PUMPS)
    assert (pumps.shape, pumps.hours) == pytest.approx((0.8230, 1261.7), rel=1e-4)
    assert pumps.rate_of(PUMPS[0]) == pytest.approx(6.093e-5, rel=1e-4)
    assert pumps.differs


@pytest.mark.parametrize("seed", range(6))
def test_no_other_gamma_distribution_is_likelier(seed):
    random = np.random.default_rng(seed)
    hours = random.uniform(1e5, 3e7, 2 + seed)
    failures = random.poisson(random.gamma(1, 2e-6, len(hours)) * hours)

    def misfit(logs):
        shape, prior_hours = np.exp(logs)
        return -nbinom.logpmf(failures, shape, prior_hours / (prior_hours + hours)).sum()

    ours = pool(list(map(Experience, failures.tolist(), hours.tolist())))
    shape = ours.shape or 1e7
    other = minimize(misfit, [0, 13], method="Nelder-Mead", bounds=[(-6, 11), (0, 40)])
    assert misfit(np.log([shape, shape / ours.mean])) <= other.fun + 1e-6


def test_facilities_with_no_more_spread_than_chance_share_one_rate():
    alike = pool([Experience(4, 2e6), Experience(7, 3e6), Experience(2, 1.5e6)])
    assert (alike.shape, alike.differs) == (None, False)
    assert alike.rate_of(Experience(4, 2e6)) == pytest.approx(13 / 6.5e6)


def test_a_spread_that_chance_can_explain_is_fitted_but_not_called_real():
    """G = 2·(2·ln(2/4.5) + 7·ln(7/4.5)) = 2.942, which has a chance of 8.6 %."""
    unsure = pool([Experience(2, 1e6), Experience(7, 1e6)])
    assert (unsure.chance_of_spread, unsure.differs) == (pytest.approx(0.0863, abs=1e-4), False)
    assert 2e-6 < unsure.rate_of(Experience(2, 1e6)) < unsure.mean


@pytest.mark.parametrize("seen", [[(3, 1e6)], [(3, 1e6), (0, 0)], [(0, 1e6), (0, 5e6)], []])
def test_one_facility_or_no_failure_gives_no_pooled_rate(seen):
    assert pool([Experience(*one) for one in seen]) is None
