from datetime import date

import pytest

from calc import StudyError
from calc.followup import Interval, assess
from calc.workbench.advice import remedies, sensitivity
from calc.workbench.trial import Trial, as_operated, status_of, try_out

YEAR = 8760


def functions_of(site):
    return assess(site.plant).functions


@pytest.mark.parametrize(
    ("trial", "expected"),
    [
        (Trial(), 0.1 * 2e-6 * YEAR / 2 + (2e-6 * YEAR) ** 2 / 3),
        (Trial(betas={0: 0}), (2e-6 * YEAR) ** 2 / 3),
        (Trial(rates={"V": 1e-6}), 0.1 * 1e-6 * YEAR / 2 + (1e-6 * YEAR) ** 2 / 3),
        (Trial(votings={0: (1, 1)}), 2e-6 * YEAR / 2),
        (Trial(votings={0: (2, 3)}), 2 * 0.1 * 2e-6 * YEAR / 2 + (2e-6 * YEAR) ** 2),
        (
            Trial({"V1": Interval(12, 3, 0.6)}, votings={0: (1, 1)}),
            2e-6 * (0.6 * YEAR / 4 + 0.4 * YEAR) / 2,
        ),
        (
            Trial({"V1": Interval(6), "V2": Interval(6)}, votings={0: (1, 3)}),
            0.5 * 0.1 * 2e-6 * YEAR / 4 + (2e-6 * YEAR / 2) ** 3 / 4,
        ),
    ],
)
def test_a_trial_gives_the_hand_calculation(site, trial, expected):
    site.population("V", 2e-6, beta=0.1)
    sif = site.sif("F", site.group("1oo2", "V1", "V2"))
    assert try_out(functions_of(site), sif, trial).view.pfd_avg == pytest.approx(expected)


def test_a_new_voting_does_not_inherit_the_c_factor_of_the_old(site):
    site.population("V", 2e-6, beta=0.1)
    sif = site.sif("F", site.group("1oo3", "V1", "V2", "V3", c_factor=0.01))
    tried = try_out(functions_of(site), sif, Trial(votings={0: (2, 3)}))
    assert tried.view.pfd_avg == pytest.approx(0.1 * 2e-6 * YEAR + (2e-6 * YEAR) ** 2)
    with pytest.raises(StudyError, match="M from 1 to N"):
        try_out(functions_of(site), sif, Trial(votings={0: (3, 2)}))


def test_an_added_channel_with_an_auxiliary_tag_gets_a_status(site):
    site.population("V", 3e-6, beta=0.05)
    site.change("V2", parent="V1", design=None, in_force=None)
    sif = site.sif("F", site.group("1oo1", ["V1", "V2"]))
    functions = functions_of(site)
    assert status_of(functions, try_out(functions, sif, Trial())).state == "missed"
    assert status_of(functions, try_out(functions, sif, Trial(votings={0: (1, 2)}))).state == "met"


def test_as_operated_gives_late_channels_no_credit_for_drifting_apart(site):
    site.population("V", 2e-6, years=3, beta=0)
    site.change("V1", full_tests=[date(2023, 6, 1)])
    site.change("V2", full_tests=[date(2023, 9, 1)])
    sif = site.sif("F", site.group("1oo2", "V1", "V2"), method="exact")
    functions = functions_of(site)
    hours = 730 * max(late.operated.test_months for late in functions.late.values())
    in_step = (functions.planned.rates["V"] * hours) ** 2 / 3
    assert as_operated(functions, sif).view.pfd_avg == pytest.approx(in_step, rel=0.05)


def test_each_remedy_is_the_smallest_change_that_restores_the_sif(site):
    site.population("V", 3e-6, beta=0.05, partial_stroke=True)
    sif = site.sif("F", "V1")  # 1.31e-2 against 1e-2.
    assert {r.kind: r.description for r in remedies(functions_of(site), sif)} == {
        "interval": "Test V1 every 9 months",  # τ < 0.02/λ = 9.13 months.
        "partial_test": "Test V1 partially every 6 months, coverage 0.65",  # τp < 7.6 months.
        "voting": "Final elements: add a channel like the last, and vote 1oo2",
        "rate": "V: use equipment with a λDU of at most 2.2e-6 per hour",  # λ < 2.28e-6.
    }


def test_the_remedy_for_common_cause_is_the_highest_beta_that_will_do(site):
    site.population("V", 2e-6, beta=0.2)
    sif = site.sif("F", site.group("1oo2", "V1", "V2"), sil_target=3)
    (beta,) = [r for r in remedies(functions_of(site), sif) if r.kind == "beta"]
    assert beta.trial.betas == {0: 0.1}  # β < (1e-3 − 1.02e-4)/8.76e-3 = 0.1025.


def test_channels_that_are_all_needed_are_never_voted_down(site):
    site.population("V", 2e-6, beta=0.05)
    sif = site.sif("F", site.group("2oo2", "V1", "V2"))
    assert {r.kind for r in remedies(functions_of(site), sif)} == {"interval", "rate"}


def test_a_sif_short_of_fault_tolerance_is_offered_a_channel_and_no_more_testing(site):
    site.population("V", 1e-7, beta=0.05)
    sif = site.sif("F", "V1", sil_target=3)
    assert [r.trial.votings for r in remedies(functions_of(site), sif)] == [{0: (1, 2)}]


def test_there_is_no_remedy_for_a_sif_that_is_fine_beyond_help_or_in_error(site):
    site.population("V", 2e-6, beta=0.05)
    sifs = site.sif("A", "V1"), site.sif("B", "V2", pfd_target=1e-7), site.sif("C", "missing")
    assert [remedies(functions_of(site), sif) for sif in sifs] == [[], [], []]


def test_sensitivity_halves_and_doubles_each_input_and_puts_the_widest_first(site):
    site.population("P", 1e-7)
    site.population("V", 2e-6)
    sif = site.sif("F", "P1", "V1")
    swings = sensitivity(functions_of(site), sif)
    assert {swing.label for swing in swings[:2]} == {"Interval of V1", "λDU of V"}
    assert swings[0][1:] == pytest.approx((1.1e-6 * YEAR / 2, 4.1e-6 * YEAR / 2))
    assert swings[-1][1:] == pytest.approx((2.05e-6 * YEAR / 2, 2.2e-6 * YEAR / 2))
