import math

import pytest

from calc import Element, StudyError, calculate
from calc.engine.chain import parse_chain, solve_chain
from tests.calc.engine.making import YEAR, voted

WEAR = {
    "states": ["ok", "degraded", "failed", "worn out"],
    "rates": {
        "ok": {"degraded": 2e-5, "failed": 2e-6},
        "degraded": {"failed": 2e-6, "worn out": 5e-5},
    },
    "down": ["failed", "worn out"],
    "test_hours": YEAR,
    "linking": {"failed": {"ok": 1}, "worn out": {"ok": 1}},
}
IMPERFECT = {
    "degraded": {"ok": 0.5, "degraded": 0.5},
    "failed": {"ok": 0.9, "failed": 0.1},
    "worn out": {"ok": 0.9, "worn out": 0.1},
}


@pytest.mark.parametrize(
    ("linking", "pfd"),
    [({"degraded": {"ok": 1}}, 1.9574e-2), ({}, 6.5251e-2), (IMPERFECT, 4.2661e-2)],
    ids=["repair all", "leave degraded", "imperfect repair"],
)
def test_the_linking_matrix_gives_the_reference_figure(linking, pfd):
    result = solve_chain(parse_chain(WEAR | {"linking": WEAR["linking"] | linking}))
    assert result.pfd_avg == pytest.approx(pfd, rel=1e-4)
    assert sum(result.curve.pfd[1:] + result.curve.pfd[:-1]) / 200 == pytest.approx(pfd, rel=1e-3)


@pytest.mark.parametrize("rate", [1e-13, 1e-5, 0.125])
def test_a_chain_without_tests_gives_its_steady_state(rate):
    chain = {
        "states": ["up", "out"],
        "rates": {"up": {"out": rate}, "out": {"up": 0.125}},
        "down": ["out"],
    }
    result = solve_chain(parse_chain(chain))
    down = rate / (rate + 0.125)
    assert (result.pfd_avg, result.pfh) == pytest.approx((down, rate * (1 - down)), abs=0, rel=1e-9)
    assert result.curve is None


def test_a_slow_failure_that_is_never_repaired_wins_in_the_long_run():
    rates = {"up": {"busy": 10, "out": 1e-15}, "busy": {"up": 10}}
    result = solve_chain(
        parse_chain({"states": ["up", "busy", "out"], "rates": rates, "down": ["out"]})
    )
    assert result.pfd_avg == pytest.approx(1)
    assert "always down" in result.warnings[0]


@pytest.mark.parametrize(
    ("change", "place"),
    [
        ({"states": ["ok", "ok"]}, "states"),
        ({"states": [str(n) for n in range(201)]}, "states"),
        ({"down": ["lost"]}, "down"),
        ({"rates": {"ok": {"lost": 1}}}, "rates.ok"),
        ({"rates": {"ok": {"ok": 1}}}, "rates.ok.ok"),
        ({"rates": {"ok": {"failed": -1}}}, "rates.ok.failed"),
        ({"rates": [[0, 1]]}, "rates"),
        ({"linking": {"failed": {"ok": 0.9}}}, "linking.failed"),
        ({"linking": {}}, "linking"),
        ({"test_hours": None}, "test_hours"),
        ({"start": "ok"}, "start"),
    ],
)
def test_a_wrong_chain_is_refused_by_place(change, place):
    with pytest.raises(StudyError) as refusal:
        parse_chain(WEAR | change)
    assert refusal.value.place == place


def test_a_generated_chain_of_detected_failures_gives_the_known_steady_state():
    element = Element(0, YEAR, lambda_dd=1e-3, mttr_hours=100)
    assert calculate(voted(1, [element] * 2), "markov").pfd_avg == pytest.approx((0.1 / 1.1) ** 2)


def test_a_generated_chain_follows_staggered_tests_of_unequal_channels():
    study = voted(1, [Element(2e-5, YEAR), Element(1e-5, 5840, first_test_hours=1000)])
    assert calculate(study, "markov").pfd_avg == pytest.approx(calculate(study, "exact").pfd_avg)


def test_after_a_common_cause_each_channel_waits_for_its_own_test():
    # A 2oo3 is back at the second test after the failure: 4,500 h on average.
    study = voted(2, [Element(1e-9, 9000, first_test_hours=h) for h in (0, 3000, 6000)], 1.0)
    assert calculate(study, "markov").pfd_avg == pytest.approx(2e-9 * 4500, rel=1e-4)


def test_a_chain_gives_its_states_around_a_test_and_the_time_between_failures():
    """With nine in ten failures repaired, the chance d of being down before a test solves
    d = 0.1·d + (1 − 0.1·d)·f, where f = 1 − exp(−λτ)."""
    chain = {
        "states": ["up", "out"],
        "rates": {"up": {"out": 2e-5}},
        "down": ["out"],
        "test_hours": YEAR,
        "linking": {"out": {"up": 0.9, "out": 0.1}},
    }
    fails = -math.expm1(-2e-5 * YEAR)
    down = fails / (0.9 + 0.1 * fails)
    result = solve_chain(parse_chain(chain))
    assert result.before_test == pytest.approx({"up": 1 - down, "out": down})
    assert result.after_test == pytest.approx({"up": 1 - 0.1 * down, "out": 0.1 * down})
    assert result.mean_hours_between_failures == pytest.approx(YEAR / down)
