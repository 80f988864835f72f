import math

import pytest
from scipy.integrate import quad
from scipy.stats import weibull_min

from calc import Element, StudyError, calculate
from tests.calc.engine.making import YEAR, single, voted

VALVE = Element(2e-6, YEAR)


def simulate(study, **options):
    return calculate(study, "simulation", **options)


def test_a_pfd_near_1e_4_comes_within_5_percent():
    result = simulate(voted(1, [VALVE] * 2))
    low, high = result.details["pfd_interval"]
    assert 0.95 * 1.009833e-4 < low < result.pfd_avg < high < 1.05 * 1.009833e-4


def test_a_seed_repeats_its_result_and_another_does_not():
    first, again, other = (simulate(single(VALVE), samples=500, seed=n) for n in (1, 1, 2))
    assert first == again
    assert first.pfd_avg != other.pfd_avg


def test_the_interval_holds_the_true_value_about_95_times_in_100():
    runs = (simulate(voted(1, [VALVE] * 2), samples=2000, seed=seed) for seed in range(200))
    intervals = (run.details["pfd_interval"] for run in runs)
    assert 180 <= sum(low < 1.009833e-4 < high for low, high in intervals) <= 198


def test_wear_follows_the_weibull_life_with_a_mean_of_one_over_lambda():
    life = weibull_min(3, scale=1e5 / math.gamma(4 / 3))
    result = simulate(single(Element(1e-5, 1e6, weibull_shape=3), mission_hours=50_000))
    assert result.pfd_avg == pytest.approx(quad(life.cdf, 0, 50_000)[0] / 50_000, rel=0.02)
    assert "fewer failures" in result.warnings[0]


def test_a_test_does_not_make_a_worn_element_new():
    life = weibull_min(3, scale=1e6 / math.gamma(4 / 3))
    hidden = sum(
        quad(life.cdf, t, t + 1e4)[0] - 1e4 * life.cdf(t) for t in range(0, 50_000, 10_000)
    )
    result = simulate(single(Element(1e-6, 1e4, weibull_shape=3), mission_hours=50_000))
    assert result.pfd_avg == pytest.approx(hidden / 50_000, rel=0.02)


def test_wear_needs_a_mission():
    with pytest.raises(StudyError, match="weibull_shape: needs mission_hours"):
        simulate(single(Element(1e-5, YEAR, weibull_shape=2)))


def test_test_duration_adds_its_share_of_the_time():
    result = simulate(single(Element(1e-7, YEAR, test_duration_hours=8)))
    assert result.pfd_avg == pytest.approx(8 / YEAR + 1e-7 * YEAR / 2, rel=0.01)


def test_channels_tested_at_the_same_hour_are_out_together():
    result = simulate(voted(1, [Element(0, YEAR, test_duration_hours=8)] * 2))
    assert result.pfd_avg == pytest.approx(8 / YEAR)
    assert "Testing alone" in result.warnings[0]


def test_a_channel_under_test_leaves_the_other_alone():
    tested = Element(0, 1000, test_duration_hours=100, first_test_hours=500)
    result = simulate(voted(1, [tested, Element(1e-6, 1000)]))
    assert (result.pfd_avg, result.pfh) == pytest.approx((0.1 * 550e-6, 0.1 * 1e-6), rel=0.03)


@pytest.mark.parametrize(("one_crew", "pfd"), [(False, (0.1 / 1.1) ** 2), (True, 0.02 / 1.22)])
def test_repair_crews_give_the_queueing_result(one_crew, pfd):
    element = Element(0, 1000, lambda_dd=1e-3, mttr_hours=100)
    result = simulate(voted(1, [element] * 2, one_repair_crew=one_crew), samples=20_000)
    assert result.pfd_avg == pytest.approx(pfd, rel=0.06)


def test_repair_times_and_detected_common_causes_agree_with_exact():
    study = voted(2, [Element(1e-6, YEAR, 2e-5, mrt_hours=500, mttr_hours=200)] * 3, 0.05, 0.1)
    assert simulate(study, samples=50_000).pfd_avg == pytest.approx(
        calculate(study, "exact").pfd_avg, rel=0.05
    )


def test_too_few_failures_are_refused_and_never_shown_as_zero():
    study = voted(1, [Element(0, YEAR, lambda_dd=1e-6, mttr_hours=1)] * 3)
    with pytest.raises(StudyError, match="too few for an estimate"):
        simulate(study, samples=1000)


def test_a_wide_interval_across_a_sil_limit_is_pointed_out():
    warnings = " ".join(simulate(voted(1, [VALVE] * 2), samples=1000).warnings)
    assert "is wide" in warnings
    assert "upper end is in band 3" in warnings
