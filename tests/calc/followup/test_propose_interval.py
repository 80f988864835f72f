from datetime import timedelta

import pytest

from calc.followup import Failure, Interval, assess


def proposals(site, name="P"):
    return assess(site.plant).populations[name].proposals


def test_the_chosen_method_proposes_and_all_three_are_shown(site):
    site.population(
        "P", 5e-7, 59, years=4, months=6, failures=5, interval_method="budget", pfd_budget=0.01
    )
    (proposal,) = proposals(site)
    assert (proposal.limit_hours, proposal.proposed_months) == (pytest.approx(11612, abs=0.5), 12)
    assert {name: other.choice.months for name, other in proposal.methods.items()} == {
        "rate": 1,
        "budget": 12,
        "halve_double": 3,
    }
    assert proposal.methods[proposal.method].limit.rule.startswith("Budget method")


def test_the_budget_is_for_the_tags_tightest_voted_group(site):
    site.population(
        "P", 5e-7, 59, years=4, months=6, failures=5, interval_method="budget", pfd_budget=0.01
    )
    site.sif("S", "P1")
    site.sif("T", site.group("2oo2", "P1", "P2"))
    pair, rest = proposals(site)
    assert (pair.tags, pair.limit_hours) == (("P1", "P2"), pytest.approx(11612 / 2, abs=0.5))
    assert len(rest.tags) == 57


def test_without_a_budget_the_rate_method_proposes_and_says_so(site):
    site.population("P", 5e-7, 59, years=4, months=6, interval_method="budget")
    (proposal,) = proposals(site)
    assert (proposal.method, proposal.proposed_months) == ("rate", 9)
    assert "no PFD budget" in proposal.notes[0]


def test_tags_with_other_intervals_or_a_lock_get_their_own_proposal(site):
    site.population("P", 5e-7, 59, years=4, months=6)
    site.change("P1", in_force=Interval(3))
    site.change("P2", interval_locked=True)
    site.change("P3", removed=site.as_of)
    found = [(len(p.tags), p.in_force_months, p.proposed_months) for p in proposals(site)]
    assert found == [(1, 3, 6), (56, 6, 9), (1, 6, 6)]


def test_the_partial_test_option(site):
    site.population("P", 5e-7, 59, years=4, months=12, failures=1, partial_stroke=True)
    (proposal,) = proposals(site)  # 10.0 months; with partial tests (10.0 − 1.95)/0.35 = 23.0
    assert (proposal.proposed_months, proposal.partial_option.interval) == (
        9,
        Interval(18, 3, 0.65),
    )


def test_the_option_is_for_the_valves_that_have_no_partial_tests_yet(site):
    site.population("P", 5e-7, 59, years=4, months=12, failures=1, partial_stroke=True)
    site.change("P1", design=Interval(12, 1, 0.65))
    site.change("P2", test_coverage=0.5)
    (proposal,) = proposals(site)
    assert proposal.partial_option.interval == Interval(18, 3, 0.65)
    assert set(proposal.tags) - set(proposal.partial_option.tags) == {"P1", "P2"}


def test_the_option_strokes_monthly_where_quarterly_gains_nothing(site):
    site.population("P", 5e-7, 59, years=4, months=6, failures=3, partial_stroke=True)
    (proposal,) = proposals(site)  # 2.56 months; (2.56 − 0.65)/0.35 = 5.46
    assert (proposal.proposed_months, proposal.partial_option.interval) == (2, (4, 1, 0.65))


def test_the_option_names_the_sif_that_its_rarer_solenoid_tests_would_break(site):
    site.population("P", 5e-7, 59, years=4, months=12, failures=1, partial_stroke=True)
    site.population("Y", 1.5e-6, 1, years=1)
    site.change("Y1", design=None, parent="P1")
    site.sif("S", "P1 Y1")  # 8.7e-3 now; at 18 months the solenoid alone has 9.9e-3
    site.sif("T", "P2")
    (proposal,) = proposals(site)
    assert (proposal.breaks, proposal.partial_option.breaks) == ((), ("S",))


def test_auxiliary_tags_have_no_proposal_but_a_bad_rate_is_noted_on_the_parents(site):
    site.population("P", 5e-7, 59, years=4)
    site.population("Y", 5e-7, 1, years=4, failures=1)
    site.change("Y1", design=None, parent="P1")
    assert proposals(site, "Y") == []
    assert "auxiliary Y tags" in proposals(site)[0].notes[0]
    site.failures.clear()
    assert proposals(site)[0].notes == ()


def test_a_proposal_names_the_sifs_that_it_would_break(site):
    # Each tag's PFD goes from 5.38e-4 to 8.08e-4; the auxiliary's from 2.19e-3 to 3.29e-3.
    site.population("P", 5e-7, 59, years=4, months=6)
    site.population("Q", 5e-7, 59, years=4, months=6)
    site.population("Y", 1e-6, years=1)
    site.change("Y1", design=None, parent="P9")
    site.sif("safe", "P1")
    site.sif("alone", "P1", pfd_target=7e-4)
    site.sif("through its auxiliary", "Y1", pfd_target=3e-3)
    site.sif("together", "P1", "Q1", pfd_target=1.5e-3)
    site.sif("already", "P1", pfd_target=5e-4)
    (p,), (q,) = proposals(site), proposals(site, "Q")
    assert (p.breaks, p.worsens) == (("alone", "through its auxiliary"), ("already",))
    assert (p.breaks_together, q.breaks_together, q.breaks) == (("together",), ("together",), ())


def test_another_proposals_shorter_interval_does_not_hide_a_break(site):
    site.population("P", 5e-7, 59, years=4, months=6)
    site.population("Q", 5e-7, 59, years=4, months=6, failures=5)
    site.sif("S", "P1", "Q1", pfd_target=3.9e-3)  # 5.38e-4 + 3.23e-3 now
    assert assess(site.plant).sifs["S"].proposed.met
    assert proposals(site)[0].breaks == ("S",)


def test_a_failure_counts_in_the_period_of_its_date_and_not_before_it_happens(site):
    closed = site.as_of - timedelta(730)
    later = site.as_of + timedelta(1)
    site.population("P", 5e-7, 59, years=6, closed_periods=[later, closed])
    days = closed, closed + timedelta(1), site.as_of, later
    site.failures += [Failure(str(day), "P1", day) for day in days]
    found = assess(site.plant).populations["P"].estimate
    assert [period.du_failures for period in found.periods] == [1, 2]
    assert (found.du_failures, found.lambda_in_use) == (3, pytest.approx(9.422e-7, rel=2e-4))
