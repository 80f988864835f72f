from fractions import Fraction

import pytest
from scipy.optimize import minimize_scalar

from calc import StudyError
from calc.studies import optimum
from calc.studies.coverage import Mode, checklist_reliability, coverages

ROWS = zip([8.02, 6.2, 8.02, 18, 6.2], [1, 0, 1, 0.7, 0.2], [1, 0, 1, 1, 1], strict=True)
MODES = [Mode("mode", *row) for row in ROWS]


def test_the_published_fmea_gives_its_two_coverages():
    assert [round(float(each), 3) for each in coverages(MODES)] == [0.643, 0.866]


def test_a_checklist_lowers_only_the_partial_coverage():
    reliability = checklist_reliability([(10, True), (5, False), (5, False)])
    assert reliability == Fraction(3, 4)
    assert coverages(MODES, reliability) == pytest.approx((0.75 * 29.88 / 46.44, 40.24 / 46.44))


@pytest.mark.parametrize("mode", [Mode("no rate", 0, 1, 1), Mode("partial is better", 1, 1, 0.5)])
def test_an_impossible_fmea_is_refused(mode):
    with pytest.raises(StudyError, match="modes"):
        coverages([mode])


def test_unavailability_is_least_at_2449_hours():
    testing = optimum.Testing(4e-6, test_duration_hours=8, mrt_hours=200, damage_chance=0.02)
    assert (testing.downtime_hours, round(testing.best_hours)) == (12, 2449)
    assert testing.unavailability(8760) == pytest.approx(0.01752 + 12 / 8760)
    assert testing.cheapest_hours is None


def test_the_cheapest_interval_is_where_a_numerical_search_finds_it():
    testing = optimum.Testing(4e-6, 8, 200, 0.02, 8000, 50_000, 2e7, 0.1)
    # One test, 0.02 + 0.03504 repairs, and the risk.
    by_hand = 8000 + 0.05504 * 50_000 + 2e6 * (0.01752 + 12 / 8760)
    assert testing.yearly_cost(8760) == pytest.approx(by_hand)
    searched = minimize_scalar(testing.yearly_cost, bounds=(100, 1e5)).x
    assert testing.cheapest_hours == pytest.approx(searched, rel=1e-5)


def test_costs_without_a_hazard_or_a_test_without_downtime_have_no_optimum():
    with pytest.raises(StudyError, match="hazard_cost"):
        optimum.Testing(4e-6, 12, test_cost=100)
    with pytest.raises(StudyError, match="test_duration_hours"):
        optimum.Testing(4e-6, 0)
