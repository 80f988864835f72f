"""Impairment and doubts beyond those of the stories, with figures by hand."""

from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from calc.followup import Failure, Interval, assess
from calc.followup.plant import Demands, Settlement


def status_of(site, **more):
    return assess(replace(site.plant, **more)).sifs["S"]


def settled(site, doubt):
    answer = Settlement(doubt.code, sorted(doubt.basis), doubt.value, site.as_of)
    return {"S": [answer]}


@pytest.mark.parametrize(
    ("down", "state", "left"), [(0, "met", []), (1, "met", ["2oo2"]), (2, "impaired", [])]
)
def test_a_vote_works_until_too_few_channels_are_left(site, down, state, left):
    site.population("P", 5e-7, 3)
    site.sif("S", site.group("2oo3", "P1", "P2", "P3"))
    for number in range(down):
        site.change(f"P{number + 1}", bypassed=True)
    status = status_of(site)
    assert (status.state, [str(vote.left) for vote in status.votes_left]) == (state, left)


def test_a_failed_auxiliary_defeats_a_sif_that_lists_only_its_parent(site):
    site.population("V", 5e-7, 2)
    site.change("V2", design=None, parent="V1", unrepaired=True)
    site.sif("S", "V1")
    assert status_of(site).state == "impaired"


def test_a_missed_target_is_said_before_an_impairment_or_a_doubt(site):
    site.population("V", 5e-6, 1)
    site.change("V1", bypassed=True)
    site.sif("S", "V1")
    status = status_of(site, demands={"S": Demands(0.1, ("D1",), ("D1",))})
    assert (status.state, [doubt.code for doubt in status.doubts]) == ("missed", ["failed_demand"])


def test_only_time_in_which_the_vote_was_lost_counts_as_defeated(site):
    site.population("V", 5e-7, 2, years=2)
    site.sif("S", site.group("1oo2", "V1", "V2"))
    site.change("V1", downtime=[(datetime(2024, 6, 1), datetime(2025, 3, 11, 12))])
    site.change("V2", downtime=[(datetime(2024, 7, 1), datetime(2025, 1, 2))])
    assert not status_of(site).warnings
    site.change("V2", downtime=[*site.tags["V2"].downtime, (datetime(2025, 3, 1), None)])
    status = status_of(site)
    assert status.share_defeated == pytest.approx((2 + 10.5) / 365)
    assert "12.5 of the last 365 days" in status.warnings[0]


def test_new_evidence_brings_a_settled_doubt_back(site):
    site.population("V", 5e-7, 1)
    site.sif("S", "V1")
    once, twice = ({"S": Demands(0.1, failed, failed)} for failed in (("D1",), ("D1", "D2")))
    answers = settled(site, *status_of(site, demands=once).doubts)
    answered = status_of(site, demands=once, settlements=answers)
    assert (answered.state, len(answered.settled_doubts)) == ("met", 1)
    assert status_of(site, demands=twice, settlements=answers).state == "unverified"


def test_a_settled_doubt_comes_back_when_its_figure_is_clearly_worse(site):
    site.population("V", 2e-6, 10, years=8, failures=0)
    site.sif("S", "V1")
    unclassed = [Failure(f"U{n}", "V2", site.as_of) for n in range(2)]
    (doubt,) = status_of(site, unclassed=unclassed).doubts
    assert doubt.value == pytest.approx(3 / 1_200_800 * 4380)
    more = {"unclassed": unclassed, "settlements": settled(site, doubt)}
    assert status_of(site, **more).state == "met"
    site.failures.append(Failure("F1", "V3", site.as_of))
    assert status_of(site, **more).state == "unverified"


def test_a_unit_past_its_useful_life_is_doubted_until_it_is_replaced(site):
    site.population("V", 5e-7, 1, years=11, useful_life_years=10)
    site.sif("S", "V1")
    (doubt,) = status_of(site).doubts
    assert (doubt.code, doubt.value, doubt.tags) == ("past_useful_life", None, ("V1",))
    answers, next_year = settled(site, doubt), site.as_of + timedelta(365)
    assert status_of(site, settlements=answers).state == "met"
    assert status_of(site, settlements=answers, as_of=next_year).state == "unverified"
    site.change("V1", replacements=[(site.as_of, "V")])
    assert status_of(site).state == "met"


@pytest.mark.parametrize(("method", "doubted"), [("exact", True), ("markov", False)])
def test_one_channel_tested_often_does_not_reveal_a_common_cause_in_a_2oo3(site, method, doubted):
    site.population("P", 1e-6, 3, months=24, beta=0.04)
    site.change("P1", design=Interval(1))
    site.sif("S", site.group("2oo3", "P1", "P2", "P3"), pfd_target=5e-4, method=method)
    status = status_of(site)
    assert status.state == ("unverified" if doubted else "missed")
    added = 2 * 0.04 * 1e-6 * (17520 - 730) / 2
    assert [d.value - status.current.value for d in status.doubts] == pytest.approx(
        [added] * doubted
    )


@pytest.mark.parametrize("method", ["pds", "iec61508"])
def test_the_longer_of_the_entered_and_the_real_repair_time_counts(site, method):
    site.population("V", 2e-6, 1, years=1, mrt_hours=8)
    site.failures.append(Failure("F", "V1", site.as_of - timedelta(200), repaired=site.as_of))
    site.sif("S", "V1", sil_target=1, pfd_target=2e-2, method=method)
    (doubt,) = status_of(site).doubts
    assert (doubt.code, doubt.references) == ("repair_time", ("F",))
    assert doubt.value == pytest.approx(2 / 508_760 * (4380 + 4800))


def test_pds_is_doubted_where_the_entered_repair_time_alone_breaks_the_limit(site):
    site.population("V", 2e-6, 1, lambda_dd=1e-5, mttr_hours=200)
    site.sif("S", "V1")
    assert [doubt.value for doubt in status_of(site).doubts] == pytest.approx([8.76e-3 + 2e-3])
