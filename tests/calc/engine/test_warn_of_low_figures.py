"""Valid studies whose figure is lower than their author is likely to expect."""

import pytest

from calc import METHODS, Element, Study, Vote, calculate

YEARLY = Element(1e-6, 8760)


def vote(*elements):
    named = {f"E{index}": element for index, element in enumerate(elements)}
    return Study(named, {"sensor": Vote(tuple(named), needs=2, beta=0.1)})


def warning_of(study, words):
    """The methods that say so."""
    return {m for m in METHODS if any(words in text for text in calculate(study, m).warnings)}


def test_a_mission_typed_in_years_does_not_pass_silently():
    study = Study({"A": YEARLY}, {"final": "A"}, mission_hours=25)
    assert calculate(study, "exact").pfd_avg == pytest.approx(1e-6 * 25 / 2, rel=1e-4)
    assert warning_of(study, "A: the mission ends before") == {"exact", "markov", "simulation"}
    imperfect = Study({"A": Element(1e-6, 8760, test_coverage=0.5)}, {"final": "A"}, 25)
    assert warning_of(imperfect, "A: the mission ends before") == set(METHODS)


def test_one_channel_tested_often_is_said_to_vouch_for_the_others():
    study = vote(Element(1e-6, 730), YEARLY, YEARLY)
    assert warning_of(study, "a test of any one") == {"exact", "simulation"}


def test_a_channel_that_cannot_fail_is_said_to_remove_the_common_cause():
    study = vote(Element(0, 8760), YEARLY, YEARLY)
    assert calculate(study).pfd_avg == pytest.approx((1e-6 * 8760) ** 2 / 3)
    assert warning_of(study, "failure rate of 0") == set(METHODS) - {"iec61508"}


def test_a_beta_without_beta_d_is_pointed_out_where_detected_failures_count():
    study = vote(*[Element(1e-6, 8760, lambda_dd=1e-5, mttr_hours=24)] * 3)
    assert warning_of(study, "βD is 0") == set(METHODS) - {"pds"}


def test_an_ordinary_vote_has_no_warning():
    assert warning_of(vote(YEARLY, YEARLY, YEARLY), "") == set()


def test_a_high_demand_pfh_says_what_it_assumes_of_detected_failures():
    def study(lambda_dd, mode):
        return Study({"A": Element(1e-6, 8760, lambda_dd)}, {"final": "A"}, demand_mode=mode)

    assert warning_of(study(1e-5, "high"), "leads to a safe state") == set(METHODS)
    assert warning_of(study(0, "high"), "safe state") == set()
    assert warning_of(study(1e-5, "low"), "safe state") == set()
