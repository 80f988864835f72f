"""Expected values are those of the published case study, or come from scipy.stats."""

import pytest
from scipy import stats

from calc.followup.plant import EquipmentType
from calc.followup.rates import Observation, estimate, published_prior


def rates(design, tags, *periods, lambda_ce=None, **settings):
    seen = [Observation(tags * years * 8760, failures) for years, failures in periods]
    return estimate(EquipmentType("Type", design, lambda_ce), seen, **settings)


def near(value, rel=5e-4):
    return pytest.approx(value, rel=rel, abs=0)


@pytest.mark.parametrize(
    ("design", "tags", "first", "updated", "bound", "second", "updated_again"),
    [
        (5e-7, 59, (4, 1), 4.917e-7, 9.563e-7, (2, 2), 9.422e-7),
        (1.6e-7, 98, (8, 1), 1.525e-7, 2.965e-7, (2, 0), 1.236e-7),
        (1.9e-6, 35, (3, 0), 6.915e-7, 1.592e-6, (2, 0), 4.856e-7),
    ],
)
def test_period_chains(design, tags, first, updated, bound, second, updated_again):
    one = rates(design, tags, first)
    assert (one.lambda_in_use, one.lambda_90) == (near(updated), near(bound))
    assert rates(design, tags, first, second).lambda_in_use == near(updated_again)


def test_quiet_periods_never_shrink_the_shape_below_one():
    quiet = rates(1.9e-6, 35, *[(2, 0)] * 6)
    assert quiet.posterior.shape == 1
    assert quiet.lambda_70 == near(2.9e-7, rel=0.02)


def test_a_population_with_a_closed_period_stays_sufficient():
    just_closed = rates(1.9e-6, 35, (3, 0), (0, 0))
    assert just_closed.sufficient
    assert not just_closed.periods[-1].sufficient
    assert just_closed.lambda_in_use == near(6.915e-7)


def test_expected_failures_and_their_poisson_chance():
    seen = rates(5e-7, 350, (3, 9))
    assert seen.expected_failures == near(4.6)
    assert seen.chance == near(stats.poisson.sf(8, 4.599))
    assert seen.clearly_above_expected
    assert rates(5e-7, 350, (3, 0)).chance == 1


def test_a_conservative_estimate_sets_the_prior_and_the_degrees_of_freedom_are_not_rounded():
    assert published_prior(1e-6, 2e-6) == pytest.approx((1, 1e6))
    seen = rates(1e-6, 100, (2, 3), lambda_ce=3e-6)  # a = 0.25, b = 250,000 h
    assert seen.lambda_updated == near(3.25 / 2_002_000)
    assert seen.lambda_70 == near(stats.chi2.ppf(0.7, 6.5) / 4_004_000)


def test_a_vague_prior_gives_way_to_the_design_prior_where_it_would_lower_the_rate():
    seen = rates(1e-6, 100, (2, 0), lambda_ce=1e-5)
    assert seen.lambda_published == pytest.approx(1 / 81 / (1e6 / 81 + 1_752_000))
    assert (seen.first_prior, seen.lambda_updated) == ("design", pytest.approx(1 / 2_752_000))
    assert seen.lambda_updated < seen.lambda_70 == seen.lambda_cautious


def test_without_sufficient_experience_bad_news_counts_and_good_news_waits():
    assert rates(1e-6, 10, (1, 0)).lambda_in_use == 1e-6
    assert rates(1e-6, 10, (1, 2)).lambda_in_use == near(3 / 1_087_600)
    assert rates(1e-6, 10, (1, 2), keep_design_rate=True).lambda_in_use == 1e-6


def test_exactly_one_expected_failure_is_not_sufficient():
    assert not estimate(EquipmentType("Type", 2**-20), [Observation(2**20, 0)]).sufficient


def test_the_experience_only_rate_needs_three_million_hours():
    alone = rates(5e-7, 59, (6, 1)).experience_only
    hours = 59 * 6 * 8760
    assert alone.rate == near(3.22e-7, rel=2e-3)
    assert alone.lower == near(stats.chi2.ppf(0.05, 2) / (2 * hours))
    assert alone.upper == near(stats.chi2.ppf(0.95, 4) / (2 * hours))
    assert rates(5e-7, 59, (4, 1)).experience_only is None


def test_a_design_rate_of_zero_holds_only_until_something_fails():
    assert rates(0, 10, (1, 0)).lambda_in_use == 0
    assert rates(0, 10, (1, 2)).lambda_in_use == near(2 / 87_600)
