"""59 tags with no failure in four years have earned 9 months in place of 6, unless one is held."""

from dataclasses import replace
from datetime import date

import pytest

from calc.followup import Failure, Interval, assess
from calc.followup.plant import Demands
from calc.workbench.advice import remedies
from calc.workbench.plan import plan_tests

RECENTLY = date(2025, 12, 1)


@pytest.fixture
def earned(site):
    site.population("P", 5e-7, 59, years=4, months=6, partial_stroke=True)
    site.sif("S", "P1", sil_target=1)
    site.sif("T", "P2", sil_target=1)
    return site


def proposed(plant):
    proposals = assess(plant).populations["P"].proposals
    return {tag: (p.proposed_months, p.held) for p in proposals for tag in p.tags}


@pytest.mark.parametrize(
    ("change", "hold"),
    [
        ({"bypassed": True}, "down"),
        ({"full_tests": [date(2025, 1, 1)]}, "late"),
        ({"full_tests": [RECENTLY], "weak_full_tests": [(RECENTLY, 0.6)]}, "weak_test"),
        ({"installed": date(2025, 9, 1)}, "untried"),
        ({"superseded": [(date(2025, 9, 1), Interval(3))]}, "untried"),
        ({"replacements": [(date(2025, 9, 1), "P")]}, "untried"),
    ],
)
def test_neither_a_proposal_nor_the_plan_lengthens_a_held_tag(earned, change, hold):
    earned.change("P1", **change)
    months = proposed(earned.plant)
    assert (months["P1"], months["P2"]) == ((6, hold), (9, ""))
    planned = plan_tests(earned.plant).test_months
    assert (planned["P1"], planned["P2"]) == (6, 12)


def test_a_shortened_interval_need_not_be_served_first(earned):
    earned.change("P1", superseded=[(date(2025, 9, 1), Interval(12))])
    assert proposed(earned.plant)["P1"] == (9, "")


def test_a_doubt_on_a_sif_or_a_failed_auxiliary_holds_the_tag(earned):
    earned.population("Y", 1e-7, 1, years=4)
    earned.change("Y1", design=None, parent="P3", unrepaired=True)
    months = proposed(replace(earned.plant, demands={"S": Demands(0.1, ("D",), ("D",))}))
    assert [months[f"P{n}"] for n in (1, 2, 3)] == [(6, "sif_unverified"), (9, ""), (6, "down")]


def test_unclassed_reports_stop_a_longer_interval_and_force_no_shorter_one(earned):
    earned.sifs[0] = replace(earned.sifs[0], pfd_target=4e-3)
    plant = replace(
        earned.plant, unclassed=[Failure(f"U{n}", "P9", earned.as_of) for n in range(3)]
    )
    assert set(proposed(plant).values()) == {(6, "unclassed")}
    # With three more failures λ70 is 4.762/4,067,360 h, and 4e-3 then allows 9.4 months.
    assert (plan_tests(plant).test_months["P1"], plan_tests(earned.plant).test_months["P1"]) == (
        9,
        12,
    )


def test_testing_on_time_is_the_first_remedy_and_other_views_keep_the_planned_interval(site):
    site.population("V", 2e-6, 1, years=4)
    site.change("V1", full_tests=[date(2022, 1, 1), date(2024, 1, 1), date(2025, 12, 31)])
    sif = site.sif("S", "V1")
    assessed = assess(site.plant)
    status = assessed.sifs["S"]
    figures = [
        view.value for view in (status.current, status.design, status.proposed, status.on_time)
    ]
    assert figures == pytest.approx([1.752e-2, 8.76e-3, 8.76e-3, 8.76e-3])
    assert [r.description for r in remedies(assessed.functions, sif)] == ["Test V1 on time"]


def test_a_held_tag_shares_a_shorter_proposal_and_is_offered_no_partial_tests(site):
    site.population("P", 5e-7, 59, years=4, months=12, failures=1, partial_stroke=True)
    site.change("P1", bypassed=True)
    (proposal,) = assess(site.plant).populations["P"].proposals
    assert (proposal.proposed_months, len(proposal.tags)) == (9, 59)
    assert set(proposal.tags) - set(proposal.partial_option.tags) == {"P1"}
