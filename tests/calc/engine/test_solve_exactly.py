import math

import numpy as np
import pytest

from calc import METHODS, Analysis, Element, Study, StudyError, Vote, calculate, parse_study
from calc.engine.analysis import Since, pfd_now
from calc.engine.layers import both_layers
from calc.engine.methods import calculate_exact_many, figures_for_rates
from tests.calc.engine.making import REFERENCE, YEAR, single, voted

over_time = pytest.mark.parametrize("method", ["exact", "markov"])
VALVE = Element(2e-6, YEAR)


def mean_over(rate, *gaps):
    """The PFDavg of one element that is renewed after each gap."""
    return sum(gap + math.expm1(-rate * gap) / rate for gap in gaps) / sum(gaps)


@over_time
@pytest.mark.parametrize("rate", [1e-8, 1e-5, 2.2e-4, 1e-3, 0.1, 1])
def test_one_element_follows_the_closed_form_at_any_rate(method, rate):
    result = calculate(single(Element(rate, YEAR)), method)
    assert result.pfd_avg == pytest.approx(mean_over(rate, YEAR), rel=1e-6)
    assert result.pfh == pytest.approx(-math.expm1(-rate * YEAR) / YEAR, rel=1e-4)


@over_time
@pytest.mark.parametrize(
    ("options", "mission", "gaps"),
    [
        ({"partial_test_hours": 3000, "partial_test_coverage": 1}, None, (3000, 3000, 2760)),
        ({}, 10_000, (YEAR, 1240)),
        ({}, 100, (100,)),
        ({"first_test_hours": 20_000}, 30_000, (20_000, YEAR, 1240)),
        ({"first_test_hours": 1000}, None, (YEAR,)),
        ({"tests_at_hours": (100, 15_000)}, 25_000, (100, 14_900, YEAR, 1240)),
        ({"test_coverage": 0}, 50_000, (50_000,)),
    ],
)
def test_tests_fall_where_the_schedule_puts_them(method, options, mission, gaps):
    result = calculate(single(Element(1e-5, YEAR, **options), mission_hours=mission), method)
    assert result.pfd_avg == pytest.approx(mean_over(1e-5, *gaps))


@pytest.mark.parametrize("method", METHODS)
def test_zero_rates_give_zero(method):
    result = calculate(voted(1, [Element(0, YEAR)] * 2, 0.1), method)
    assert (result.pfd_avg, result.pfh, result.sil, result.rrf) == (0, 0, 4, None)


@pytest.mark.parametrize("method", ["pds", "iec61508", "exact", "markov"])
def test_beta_takes_nothing_off_a_series(method):
    result = calculate(voted(2, [VALVE] * 2, 0.5), method)
    assert result.pfd_avg == calculate(voted(2, [VALVE] * 2), method).pfd_avg
    assert "every member is needed" in result.warnings[0]


def test_the_long_run_covers_the_common_period_of_the_intervals():
    # For small rates and intervals in the ratio p:q, the product of the means gains 1/(3pq).
    result = calculate(
        voted(1, [Element(1e-10, 0.7 * 730 * 2), Element(1e-10, 0.7 * 730 * 3)]), "exact"
    )
    assert result.pfd_avg == pytest.approx(1e-20 * 511 * 766.5 * (1 + 1 / 18), abs=0, rel=1e-5)
    assert result.warnings == ()


@pytest.mark.parametrize("other", [8761, YEAR / math.pi])
def test_intervals_that_drift_apart_give_the_product_of_the_means_and_a_warning(other):
    result = calculate(voted(1, [VALVE, Element(2e-6, other)]), "exact")
    assert result.pfd_avg == pytest.approx(mean_over(2e-6, YEAR) * mean_over(2e-6, other), rel=1e-4)
    assert "There is no mission time" in result.warnings[0]


def test_parts_in_series_that_drift_apart_match_a_mean_over_their_whole_common_period():
    late = Element(3e-6, 703 * 24, partial_test_hours=2190, partial_test_coverage=0.6)
    elements = {"A": VALVE, "B": VALVE, "late": late, "shared": Element(1e-6, 4380)}
    subsystems = {
        "sensor": Vote(("A", "shared"), 1, 0.1),
        "final": Vote((Vote(("B", "shared"), 1), "late")),
    }
    study = Study(elements, subsystems)
    whole = calculate(Study(elements, subsystems, mission_hours=703 * YEAR), "exact")
    for result in (calculate(study, "exact"), *calculate_exact_many([study, study])):
        assert (result.pfd_avg, result.pfh) == pytest.approx((whole.pfd_avg, whole.pfh), rel=1e-6)
        for name, figures in whole.subsystems.items():
            assert result.subsystems[name] == pytest.approx(figures, rel=1e-6)
        assert "There is no mission time" in result.warnings[0]
    pfds, _ = figures_for_rates(study, "exact", {"late": np.array([3e-6, 3e-6])})
    assert pfds == pytest.approx([whole.pfd_avg] * 2, rel=1e-6)


def test_a_test_of_any_channel_reveals_a_common_cause():
    study = voted(2, [Element(1e-6, 9000, first_test_hours=h) for h in (0, 3000, 6000)], 1.0)
    assert calculate(study, "exact").pfd_avg == pytest.approx(mean_over(2e-6, 3000))


def test_testing_a_solenoid_does_not_reveal_a_common_cause_in_the_valves():
    elements = dict.fromkeys(("V1", "V2"), VALVE) | dict.fromkeys(("S1", "S2"), Element(1e-6, 730))
    study = Study(elements, {"final": Vote((Vote(("V1", "S1")), Vote(("V2", "S2"))), 1, 1.0)})
    assert calculate(study, "exact").pfd_avg == pytest.approx(
        (2e-6 * YEAR + 1e-6 * 730) / 2, rel=0.01
    )


@pytest.mark.parametrize(
    "subsystems",
    [
        {"sensor": "A", "final": Vote(("A", "B", "C"), 1, 0.5)},
        {"final": Vote((Vote(("A", "B")), Vote(("A", "C")), "A"), 1, 0.5)},
    ],
)
def test_beta_never_takes_rate_from_an_element_that_alone_fails_the_function(subsystems):
    study = Study(dict.fromkeys("ABC", VALVE), subsystems)
    assert calculate(study, "exact").pfd_avg >= mean_over(2e-6, YEAR)


@over_time
def test_detected_failures_and_repair_add_their_downtime(method):
    element = Element(1e-7, YEAR, lambda_dd=1e-5, mttr_hours=24, mrt_hours=100)
    expected = 1e-7 * (YEAR / 2 + 100) + 1e-5 * 24
    assert calculate(single(element), method).pfd_avg == pytest.approx(expected, rel=2e-3)


def test_the_curve_is_a_saw_tooth_with_its_peak_before_the_test():
    analysis = Analysis(single(VALVE, mission_hours=2 * YEAR))
    hours, pfd = analysis.curve(points=6)
    assert hours == [0, 4380, YEAR, YEAR, 13_140, 2 * YEAR]
    assert pfd == pytest.approx([0, -math.expm1(-0.00876), -math.expm1(-0.01752)] * 2)
    assert analysis.peak == pytest.approx(-math.expm1(-0.01752))


def test_a_thinned_curve_keeps_its_peak():
    analysis = Analysis(single(Element(1e-6, 24, test_coverage=0.9), mission_hours=YEAR * 10))
    curve = analysis.curve(points=100)
    assert (len(curve.hours), max(curve.pfd)) == (100, analysis.peak)


def test_time_in_each_band_follows_from_when_the_curve_crosses_it():
    t4, t3, t2 = (-math.log1p(-limit) / 2e-6 / YEAR for limit in (1e-4, 1e-3, 1e-2))
    expected = {0: 0, 1: 1 - t2, 2: t2 - t3, 3: t3 - t4, 4: t4}
    assert Analysis(single(VALVE)).time_in_bands == pytest.approx(expected)


def test_importance_is_what_changes_when_an_element_never_or_always_fails():
    def study(rate):
        return voted(2, [Element(rate, YEAR), VALVE, VALVE])

    found = next(each for each in Analysis(study(5e-6)).importance if each.event.name == "A")
    pfd, without = (calculate(study(rate), "exact").pfd_avg for rate in (5e-6, 0))
    assert found.share == pytest.approx(1 - without / pfd)
    assert found.pfd_if_failed == pytest.approx(mean_over(4e-6, YEAR))
    assert found.birnbaum == pytest.approx(mean_over(4e-6, YEAR) - without)


def test_a_common_cause_is_a_cut_set_and_a_branch_of_the_fault_tree():
    analysis = Analysis(voted(1, [VALVE] * 2, 0.1))
    common, pair = analysis.cut_sets
    assert [event.label for event in common.events] == ["Common cause of A, B"]
    assert common.pfd_avg == pytest.approx(mean_over(2e-7, YEAR))
    independent, cause = analysis.fault_tree.inputs[0].inputs[0].inputs
    assert (independent.fails_at, independent.inputs, cause) == (2, pair.events, common.events[0])


def test_too_many_cut_sets_are_refused_while_the_mean_is_given():
    study = voted(13, [Element(1e-4, YEAR)] * 26)
    assert 0 < calculate(study, "exact").pfd_avg < 1
    with pytest.raises(StudyError, match="too many cut sets"):
        _ = Analysis(study).cut_sets


def test_two_layers_tested_together_give_four_thirds_of_the_product():
    first, second = single(Element(1e-9, YEAR)), Study({"B": Element(3e-9, YEAR)}, {"final": "B"})
    expected = 4 / 3 * 4.38e-6 * 1.314e-5
    assert calculate(both_layers(first, second), "exact").pfd_avg == pytest.approx(
        expected, rel=1e-4, abs=0
    )


def test_layers_that_share_an_element_give_no_more_than_it_does():
    shared = both_layers(single(VALVE), single(VALVE))
    assert calculate(shared, "exact").pfd_avg == pytest.approx(mean_over(2e-6, YEAR))
    with pytest.raises(StudyError, match="different values"):
        both_layers(single(VALVE), single(Element(1e-6, YEAR)))


def test_layers_that_share_a_vote_count_its_common_cause_once():
    def layer(sensors, beta, valve):
        elements = dict.fromkeys([*sensors, valve], Element(1e-7, YEAR))
        return Study(elements, {"sensor": Vote(sensors, 2, beta), "final": valve})

    both = both_layers(layer(("A", "B", "C"), 0.05, "X"), layer(("C", "A", "B"), 0.1, "Y"))
    exposure = 1e-7 * YEAR
    by_hand = 2 * 0.1 * exposure / 2 + (0.9 * exposure) ** 2 + exposure**2 / 3
    assert calculate(both, "exact").pfd_avg == pytest.approx(by_hand, rel=1e-3)


def test_the_pfd_in_each_interval_of_the_workover_with_coiled_tubing():
    (case,) = [case for case in REFERENCE if "coiled tubing" in case["name"]]
    intervals = Analysis(parse_study(case["study"])).intervals
    assert [row.end_hours for row in intervals] == [336 * number for number in range(1, 27)]
    means = [intervals[number - 1].pfd_avg for number in (1, 2, 26)]
    assert means == pytest.approx([9.31e-3, 1.138e-2, 5.98e-2], rel=1e-3)
    assert [row.sil for row in intervals[:2]] == [2, 1]


def test_intervals_follow_the_rarest_test_and_end_with_the_mission():
    elements = {"A": Element(1e-8, YEAR), "B": Element(1e-8, YEAR / 2), "C": Element(0, 9 * YEAR)}
    study = Study(elements, {"final": Vote(("A", "B", "C"))}, 2.25 * YEAR)
    rows = Analysis(study).intervals
    assert [row.start_hours for row in rows] == [0, YEAR, 2 * YEAR]
    peaks = [row.peak / (1e-8 * YEAR) for row in rows]
    assert peaks == pytest.approx([1.5, 1.5, 0.5], rel=1e-3)
    with pytest.raises(StudyError, match="mission_hours"):
        _ = Analysis(single(VALVE)).intervals


def test_the_pfd_now_follows_from_the_hours_since_each_test():
    element = Element(
        1e-5, YEAR, test_coverage=0.9, partial_test_hours=730, partial_test_coverage=0.6
    )
    found = pfd_now(single(element, mission_hours=1e5), {"A": Since(5000, 100, 20_000)})
    assert found == pytest.approx(-math.expm1(-1e-5 * (60 + 1500 + 2000)))


def test_the_last_channel_of_a_vote_keeps_its_whole_rate():
    since = dict.fromkeys("ABC", Since(np.array([1000, 0]), 1000, 1000))
    failed = {"A": True, "B": True, "C": np.array([False, True])}
    found = pfd_now(voted(1, [VALVE] * 3, 0.1), since, failed)
    assert found == pytest.approx([-math.expm1(-2e-3), 1])


def test_the_pfd_now_refuses_missing_and_negative_hours():
    for since in ({}, {"A": Since(-1, 0, 0)}, {"A": Since(math.nan, 0, 0)}):
        with pytest.raises(StudyError, match=r"since\.A"):
            pfd_now(single(VALVE), since)
