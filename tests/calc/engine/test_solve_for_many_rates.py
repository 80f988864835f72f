"""With unequal intervals in a vote, `markov` is well above `exact`."""

import numpy as np
import pytest

from calc import Element, Study, Vote, calculate
from calc.engine.methods import figures_for_rates
from tests.calc.engine.making import YEAR, voted


def vote(first, others):
    return voted(2, [Element(first, YEAR / 12), *[Element(others, YEAR)] * 2], 0.1)


@pytest.mark.parametrize(("count", "tolerance"), [(4, 1e-12), (2000, 0.01)])
def test_many_rates_by_markov_agree_with_each_set_on_its_own(count, tolerance):
    rates = np.random.default_rng(0).gamma(2, 1e-6, count)
    pfd, pfh = figures_for_rates(vote(0, 0), "markov", dict.fromkeys("ABC", rates))
    for index, rate in enumerate(rates[:12].tolist()):
        alone = calculate(vote(rate, rate), "markov")
        assert alone.pfd_avg > 2 * calculate(vote(rate, rate), "exact").pfd_avg
        assert (pfd[index], pfh[index]) == pytest.approx((alone.pfd_avg, alone.pfh), tolerance)


def test_the_range_holds_where_two_types_vary_apart():
    first, others = np.random.default_rng(0).gamma(2, 1e-6, (2, 300))
    pfd, _ = figures_for_rates(vote(0, 0), "markov", {"A": first, "B": others, "C": others})
    alone = [calculate(vote(*pair), "markov").pfd_avg for pair in zip(first, others, strict=True)]
    levels = (0.05, 0.5, 0.95)
    assert np.quantile(pfd, levels) == pytest.approx(np.quantile(alone, levels), rel=0.02)


def test_a_very_uncertain_rate_does_not_raise_the_chance_of_meeting_a_limit():
    rates = np.random.default_rng(0).gamma(0.2, 1e-5, 250)
    pfd, _ = figures_for_rates(vote(0, 0), "markov", dict.fromkeys("ABC", rates))
    # The PFD rises with the rate, so its quantiles are those of the rate.
    for rank in 12, 75, 125, 175, 237:
        rate = np.sort(rates)[rank]
        alone = calculate(vote(rate, rate), "markov").pfd_avg
        assert np.sort(pfd)[rank] == pytest.approx(alone, rel=0.01)


@pytest.mark.parametrize("mission_hours", [None, 20 * YEAR])
def test_many_rates_of_a_series_agree_with_each_set_on_its_own(mission_hours):
    def series(rate):
        partial = {"partial_test_hours": YEAR / 4, "test_coverage": 0.9 if mission_hours else 1}
        elements = {
            "A": Element(rate, 1.37 * YEAR, mrt_hours=24, **partial),
            "B": Element(2e-6, YEAR, lambda_dd=1e-5, mttr_hours=8),
        }
        return Study(elements, {"final": Vote(("A", "B"), 2, 0.1)}, mission_hours)

    rates = [0.0, 1e-9, 3e-6, 1e-3]
    pfds, pfhs = figures_for_rates(series(0), "exact", {"A": np.array(rates)})
    for rate, *figures in zip(rates, pfds, pfhs, strict=True):
        alone = calculate(series(rate), "exact")
        assert figures == pytest.approx([alone.pfd_avg, alone.pfh], rel=1e-9, abs=0)
