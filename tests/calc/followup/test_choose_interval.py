import math

import pytest

from calc.followup.intervals import (
    budget_limit,
    choose,
    full_test_hours,
    halve_double_limit,
    rate_limit,
)
from calc.followup.plant import EquipmentType, Interval
from calc.followup.rates import Observation, estimate


def rates(design, tags, years, failures):
    return estimate(EquipmentType("Type", design), [Observation(tags * years * 8760, failures)])


SUFFICIENT = rates(5e-7, 59, 4, 0)


@pytest.mark.parametrize(
    ("design", "tags", "years", "months", "failures", "hours", "proposal"),
    [
        (5e-7, 59, 4, 6, 0, 7398, 9),
        (5e-7, 59, 4, 6, 1, 3652, 4),
        (5e-7, 59, 4, 6, 5, 1271, 1),
        (1.6e-7, 98, 8, 36, 0, 45813, 48),
    ],
)
def test_the_rate_method(design, tags, years, months, failures, hours, proposal):
    seen = rates(design, tags, years, failures)
    limit = rate_limit(seen, Interval(months))
    assert limit.hours == pytest.approx(hours, abs=0.5)
    assert choose(limit.hours, months, seen).months == proposal


def test_the_budget_method():
    rate = rates(5e-7, 59, 4, 5).lambda_70
    assert budget_limit(lambda hours: rate * hours / 2, 0.01).hours == pytest.approx(11612, abs=0.5)
    assert budget_limit(lambda hours: 0.02, 0.01).hours == 0
    assert budget_limit(lambda hours: 0, 0.01).hours == math.inf


@pytest.mark.parametrize(("failures", "months"), [(0, 24), (1, 12), (8, 12), (10, 6)])
def test_halve_or_double_needs_the_whole_interval_on_one_side(failures, months):
    # 4.6 are expected. One failure's upper bound is 4.74; eight are fewer than twice 4.6.
    assert halve_double_limit(rates(5e-7, 350, 3, failures), Interval(12)).hours == months * 730


def test_a_partial_stroke_test_stretches_the_full_test():
    assert full_test_hours(12 * 730, 3 * 730) / 730 == pytest.approx(28.7, abs=0.05)
    assert full_test_hours(2 * 730, 3 * 730) == 2 * 730


def test_a_partial_test_is_never_rarer_than_the_full_test():
    assert Interval(12, 3, 0.6).every(2) == Interval(2, 2, 0.6)


def test_partial_tests_added_or_dropped_since_design_move_the_limit():
    factor = 7398 / 4380
    added = rate_limit(SUFFICIENT, Interval(12), Interval(24, 3, 0.5))
    dropped = rate_limit(SUFFICIENT, Interval(24, 3, 0.5), Interval(24))
    assert added.hours / 730 == pytest.approx((12 * factor - 1.5) / 0.5, rel=1e-3)
    assert dropped.hours / 730 == pytest.approx(13.5 * factor, rel=1e-3)


def test_a_proposal_never_goes_past_twice_the_interval_in_force():
    choice = choose(math.inf, 4, SUFFICIENT)
    assert choice.months == 6
    assert "twice" in choice.rule


def test_the_facility_lists_the_intervals():
    assert choose(11 * 730, 6, SUFFICIENT, (3, 10, 20)).months == 10


def test_insufficient_experience_may_shorten_but_never_lengthen():
    good, bad = rates(1e-6, 10, 1, 0), rates(1e-6, 10, 1, 1)
    assert choose(24 * 730, 12, good).months == 12
    assert choose(5 * 730, 12, good).months == 12
    assert choose(5 * 730, 12, bad).months == 4
    assert choose(24 * 730, 5, bad).months == 5


@pytest.mark.parametrize(("in_force", "months"), [(6, 1), (0.5, 0.5)])
def test_under_a_month_testing_cannot_repair_it(in_force, months):
    choice = choose(200, in_force, SUFFICIENT)
    assert (choice.months, choice.beyond_testing) == (months, True)
