"""What a SIF's status says where its figure alone would look too good."""

import pytest

from calc.followup import Interval, assess


def status(site, number="S"):
    return assess(site.plant).sifs[number]


@pytest.fixture
def valve(site):
    """V1 with the solenoids Y1 and Y2, all new today."""
    site.population("V", 1e-6)
    site.population("Y", 1e-7, 2)
    for name in ("Y1", "Y2"):
        site.change(name, design=None, parent="V1")
    return site


@pytest.mark.parametrize("how", ["bypassed", "unrepaired"])
def test_an_auxiliary_that_is_down_fails_a_parent_that_is_listed_alone(valve, how):
    valve.change("Y1", **{how: True})
    valve.sif("S", "V1")
    valve.sif("T", "V2")
    assert (status(valve).pfd_today, status(valve).down) == (1, ("Y1",))
    assert (status(valve, "T").pfd_today, status(valve, "T").down) == (0, ())


def test_an_auxiliary_that_has_its_own_place_fails_only_there(valve):
    valve.change("Y1", bypassed=True)
    valve.sif("S", "V1", valve.group("1oo2", "Y1", "Y2"))
    assert (status(valve).pfd_today, status(valve).down) == (0, ("Y1",))


def test_an_auxiliary_of_a_removed_parent_is_not_taken_as_tested(valve):
    valve.change("V1", removed=valve.as_of)
    valve.sif("S", "Y1")
    assert (status(valve).state, status(valve).absent) == ("incomplete", ("V1",))


def test_a_tag_out_of_service_is_named(valve):
    valve.change("V2", out_of_service=[(valve.as_of, None)])
    valve.sif("S", "V2")
    assert status(valve).warnings == ("Its figures rely on tags that are out of service: V2.",)


def test_markov_says_where_it_is_kinder_than_exact(site):
    site.population("V", 1e-6, beta=0.1, mrt_hours=1000)
    vote = site.group("1oo2", "V1", "V2")
    # The common cause's repair adds βλ·MRT = 1e-4 by exact, and half of that by markov.
    site.sif("S", vote, method="markov", pfd_target=5.4e-4)
    site.sif("T", vote, method="exact", pfd_target=5.4e-4)
    found = status(site)
    assert (found.current.met, status(site, "T").current.met) == (True, False)
    assert "lower PFD than the exact method" in found.warnings[0]
    assert (
        found.warnings[1] == "It meets its limit by the Markov method, but not by the exact method."
    )


def test_the_worst_channel_rule_is_named(site):
    site.population("V", 1e-6)
    site.change("V2", design=Interval(24))
    site.sif("S", site.group("1oo2", "V1", "V2"), method="iec61508")
    assert "taken as the worst" in status(site).warnings[0]


def test_an_imperfect_test_can_put_a_formula_beyond_its_range(site):
    site.settings["mission_years"] = 20
    site.population("V", 2e-6)
    site.change("V1", test_coverage=0.6)  # λτe = 2e-6 × (0.6 + 0.4 × 20) × 8760 = 0.15
    site.sif("S", "V1")
    assert "above 0.1" in status(site).warnings[0]


def test_a_figure_that_only_rounding_puts_under_its_limit_takes_all_of_it(site):
    site.population("V", 1e-6)
    site.sif("S", "V1", pfd_target=4.38e-3 * (1 + 1e-14))
    assessed = assess(site.plant)
    current = assessed.sifs["S"].current
    (budget,) = assessed.functions.budgets(site.sifs[0])
    assert (current.met, current.share_of_limit, budget.share_of_limit) == (False, 1, 1)
