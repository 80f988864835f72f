"""Expected values are hand calculations, written out in each test."""

import math
import random
from dataclasses import replace
from datetime import timedelta

import pytest
from scipy import stats

from calc import calculate
from calc.followup import VIEWS, Interval, assess
from calc.followup.groups import Group

YEAR = 8760


def status(site, number="S"):
    return assess(site.plant).sifs[number]


def test_the_three_views(site):
    site.population("P", 5e-7, 59, years=4, months=6, failures=1)
    site.change("P1", in_force=Interval(3))
    site.sif("S", "P1")
    found = status(site)
    assert found.design.pfd_avg == pytest.approx(5e-7 * 4380 / 2)
    assert found.current.pfd_avg == pytest.approx(4.917e-7 * 2190 / 2, rel=1e-4)
    assert found.proposed.pfd_avg == pytest.approx(4.917e-7 * 2920 / 2, rel=1e-4)
    assert (found.design.sil, found.current.sil, found.design.rrf) == (2, 3, pytest.approx(913.242))


def test_the_limit_is_strict_and_a_tighter_target_replaces_the_band(site):
    site.population("V", 0.02 / YEAR)
    site.sif("on the limit", "V1")
    site.sif("tighter", "V1", sil_target=1, pfd_target=0.009)
    site.sif("looser", "V1", pfd_target=0.05)
    site.sif("met", "V1", sil_target=1, pfd_target=0.015)
    site.sif("none", "V1", sil_target=None)
    states = [sif.state for sif in assess(site.plant).sifs.values()]
    assert states == ["missed", "missed", "missed", "met", "no_target"]


def test_high_demand_is_judged_by_pfh(site):
    site.population("V", 2e-6, months=1)
    site.sif("S", "V1", demand_mode="high")
    found = status(site).current
    assert (found.value, found.limit, found.sil, found.met) == (2e-6, 1e-6, 1, False)


def test_an_auxiliary_tag_takes_its_parents_full_tests_only(site):
    site.population("V", 2e-6)
    site.population("Y", 1e-6)
    site.change("V1", design=Interval(12, 3, 0.6))
    site.change("Y1", design=None, parent="V1")
    site.sif("S", "V1 Y1")
    expected = 2e-6 * (0.6 * 2190 + 0.4 * YEAR) / 2 + 1e-6 * YEAR / 2
    assert status(site).current.pfd_avg == pytest.approx(expected)


@pytest.mark.parametrize(("given", "beta"), [(None, 0.1), (0, 0), (0.02, 0.02)])
def test_a_vote_without_beta_takes_the_largest_of_its_types(site, given, beta):
    site.population("A", 1e-6, beta=0.05)
    site.population("B", 1e-6, beta=0.1)
    site.sif("S", site.group("1oo2", "A1", "B1", beta=given))
    x = 1e-6 * YEAR
    assert status(site).current.pfd_avg == pytest.approx(beta * x / 2 + x**2 / 3)


def test_a_sifs_repair_times_override_its_types(site):
    site.settings["method"] = "iec61508"
    site.population("V", 1e-6, mrt_hours=8)
    site.sif("S", "V1")
    site.sif("own", "V2", mrt_hours=100)
    assert status(site).current.pfd_avg == pytest.approx(1e-6 * (4380 + 8))
    assert status(site, "own").current.pfd_avg == pytest.approx(1e-6 * (4380 + 100))


def test_what_the_formulas_cannot_express_is_calculated_exactly_and_says_so(site):
    site.population("V", 1e-7)
    site.sif("twice", "V1", "V1")
    site.sif("branches", site.group("1oo2", "V1 V2", "V1 V3"))
    site.sif("nested", site.group("1oo2", "V1", [site.group("1oo2", "V2", "V3")]))
    x = 1e-7 * YEAR
    for number, pfd in ("twice", x / 2), ("branches", x / 2), ("nested", x**3 / 4):
        found = status(site, number)
        assert (found.current.method, found.current.pfd_avg) == (
            "exact",
            pytest.approx(pfd, rel=3e-3),
        )
        assert "with the exact method" in found.warnings[0]


def test_a_sif_that_cannot_be_calculated_is_an_error_and_stops_no_other(site):
    site.population("V", 1e-7)
    site.change("V3", test_coverage=0.9)
    site.change("V4", test_coverage=0.9)
    site.sif("empty")
    site.sif("unknown", "X9")
    site.sif("voting", site.group("2oo3", "V1", "V2"))
    site.sif("mission", "V3")
    site.sif("its twin", "V4")
    site.sif("S", "V1")
    *broken, fine = assess(site.plant).sifs.values()
    assert fine.state == "met"
    for found, word in zip(broken, ["no voted groups", "X9", "2oo3", "V3", "V4"], strict=True):
        assert word in found.current.error
        assert (found.state, found.current.met, found.achieved.sil) == ("error", False, 0)


def test_what_no_test_reveals_builds_up_over_the_mission(site):
    site.settings["mission_years"] = 20
    site.population("V", 1e-7)
    site.change("V1", test_coverage=0.9)
    site.sif("S", "V1")
    assert status(site).current.pfd_avg == pytest.approx(1e-7 * (0.9 + 0.1 * 20) * YEAR / 2)


def test_a_sif_that_fails_another_check_is_not_fine_however_low_its_pfd(site):
    site.population("V", 1e-8, response_seconds=20)
    site.population("W", 1e-8, systematic_capability=1)
    site.change("V4", response_seconds=31)
    site.sif("architecture", "V1", sil_target=3)
    site.sif("systematic_capability", "W1")
    site.sif("S", site.group("2oo2", "V1", "V2"), max_response_seconds=30)
    site.sif("response_time", site.group("2oo2", "V3", "V4"), max_response_seconds=30)
    for check in "architecture", "systematic_capability", "response_time":
        found = status(site, check)
        assert (found.current.met, found.state) == (True, "limited")
        assert found.achieved.failed == found.achieved.limited_by == (check,)
    assert status(site).state == "met"
    assert status(site).achieved.not_assessed == ("systematic_capability",)


def test_a_sif_with_a_removed_tag_is_not_fine(site):
    site.population("V", 1e-7, years=1)
    site.change("V1", removed=site.as_of)
    site.sif("S", "V1")
    assert (status(site).state, status(site).pfd_today) == ("incomplete", 1)


def test_formulas_beyond_their_range_warn(site):
    site.population("V", 2e-5)
    site.sif("S", "V1")
    assert "above 0.1" in status(site).warnings[0]


@pytest.mark.parametrize("method", ["pds", "iec61508", "exact"])
def test_confidence_follows_the_posterior_with_one_draw_for_all_its_tags(site, method):
    site.population("P", 5e-7, 59, years=4, failures=2)
    site.sif("S", "P1", "P2", method=method)
    posterior = stats.gamma(3, scale=YEAR / (2e6 + 59 * 4 * YEAR))
    found = status(site).confidence
    assert found.probability_met == pytest.approx(posterior.cdf(0.01), abs=0.004)
    assert (found.lower, found.upper) == pytest.approx(posterior.ppf([0.05, 0.95]), rel=0.012)


def test_groups_joined_by_a_tag_count_it_once_in_confidence_and_today(site):
    site.population("V", 1e-6, 6, years=1)
    site.sif("S", "V1", "V2", "V3", "V1 V2")
    found, posterior = status(site), stats.gamma(1, scale=3 * YEAR / 2 / (1e6 + 6 * YEAR))
    assert found.confidence.probability_met == pytest.approx(posterior.cdf(0.01), abs=0.004)
    assert found.pfd_today == pytest.approx(1 - math.exp(-3e-6 * YEAR))


def test_populations_are_drawn_independently(site):
    site.population("A", 1e-6)
    site.population("B", 1e-6)
    site.sif("S", "A1", "B1")
    expected = stats.gamma(2, scale=1e-6 * YEAR / 2).cdf(0.01)
    assert status(site).confidence.probability_met == pytest.approx(expected, abs=0.02)


def test_pfd_today_counts_from_real_test_dates(site):
    site.population("V", 1e-6, years=2)
    site.population("Y", 1e-6, years=2)
    ago = [site.as_of - timedelta(days) for days in (100, 10)]
    site.change("V1", design=Interval(12, 3, 0.6), full_tests=ago[:1], partial_tests=ago[1:2])
    site.change("Y1", design=None, parent="V1")
    site.sif("S", "V1", "Y1")
    site.sif("never tested", "V2")
    assert status(site).pfd_today == pytest.approx(
        1 - math.exp(-1e-6 * (0.6 * 240 + 0.4 * 2400 + 2400))
    )
    assert status(site, "never tested").pfd_today == pytest.approx(1 - math.exp(-1e-6 * 2 * YEAR))


@pytest.mark.parametrize("down", ["bypassed", "unrepaired"])
def test_a_tag_that_is_down_counts_as_failed_today(site, down):
    site.population("V", 1e-6, years=1)
    site.change("V1", **{down: True})
    site.sif("whole", site.group("1oo2", "V3", "V4"))
    site.sif("S", site.group("1oo2", "V1", "V2"))
    one = 1 - math.exp(-1e-6 * YEAR)
    assert (status(site).pfd_today, status(site).down) == (pytest.approx(one), ("V1",))
    assert status(site, "whole").pfd_today == pytest.approx(one**2)


def test_budgets_by_subsystem_group_and_element(site):
    site.population("P", 2e-7)
    site.population("V", 1e-6)
    site.population("Y", 4e-7)
    sif = site.sif("S", site.group("1oo1", "P1", subsystem="sensor"), "V1 Y1")
    sensor, final = assess(site.plant).functions.budgets(sif)
    assert (sensor.share_of_total, sensor.dominant) == (pytest.approx(2 / 16), False)
    assert (final.share_of_limit, final.dominant) == (pytest.approx(0.6132), True)
    assert [(b.name, b.value) for b in final.parts[0].parts] == [
        ("V1", pytest.approx(4.38e-3)),
        ("Y1", pytest.approx(1.752e-3)),
    ]


def test_changed_intervals_rates_and_structure_can_be_tried(site):
    site.population("V", 1e-6)
    sif = site.sif("S", "V1")
    functions = assess(site.plant).functions
    changed = functions.current.changed(rates={"V": 3e-6}, intervals={"V1": Interval(6)})
    doubled = replace(sif, groups=[Group(1, (("V1",), ("V2",)), "final")])
    assert functions.evaluate(sif, changed).pfd_avg == pytest.approx(3e-6 * 4380 / 2)
    assert functions.evaluate(doubled).pfd_avg == pytest.approx((1e-6 * YEAR) ** 2 / 3)
    assert functions.evaluate(sif).pfd_avg == pytest.approx(1e-6 * YEAR / 2)


@pytest.mark.parametrize("seed", range(3))
def test_sharing_results_between_like_groups_changes_no_figure(site, seed):
    pick = random.Random(seed).choice
    site.settings["mission_years"] = 20
    for name in "ABY":
        site.population(name, 1e-6, 30, years=5, failures=pick([0, 4]), beta=pick([0.02, 0.1]))
    for name in list(site.tags):
        site.change(
            name,
            design=pick([Interval(6), Interval(12, 3)]),
            in_force=pick([None, None, Interval(9)]),
            test_coverage=pick([1, 1, 1, 0.9]),
            full_tests=[site.as_of - timedelta(pick(range(300)))],
            bypassed=pick(range(10)) == 0,
        )
        if name[0] == "Y":
            site.change(name, design=None, in_force=None, parent="A" + name[1:])
    for n in range(40):
        a, b, c = (pick(list(site.tags)) for _ in range(3))
        group = site.group(pick(["1oo2", "2oo2"]), a, b, beta=pick([None, 0.05]))
        site.sif(str(n), group, c, method=pick(["", "iec61508"]), mrt_hours=pick([None, 50]))
    whole = assess(site.plant)
    for sif in site.sifs:
        found = whole.sifs[sif.number]
        assert found == whole.functions.statuses([sif])[sif.number]
        for view in VIEWS:
            alone = calculate(whole.functions.study(sif, view), found.current.method)
            assert getattr(found, view).pfd_avg == pytest.approx(alone.pfd_avg, rel=1e-9)
