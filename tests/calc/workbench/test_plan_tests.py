import math
import random
from dataclasses import replace
from itertools import product

import pytest
from scipy.stats import chi2

from calc import StudyError
from calc.followup import Calculator, Interval, Scenario, assess
from calc.workbench import plan as planning
from calc.workbench import solver
from calc.workbench.plan import plan_tests

# 40 tags for 10 years without a failure, on a design rate of 1e-6: sufficient experience.
QUIET = {"count": 40, "years": 10}
LAMBDA_70 = chi2.ppf(0.7, 2) / (2 * (1e6 + 40 * 87600))


def allowing(months, tags=1):
    """The target that so many quiet 1oo1 tags reach exactly at this interval."""
    return tags * LAMBDA_70 * months * 730 / 2


def random_plant(site, seed, method):
    rng = random.Random(seed)
    site.settings = {"method": method, "allowed_months": (3, 6, 12, 24)}
    for name in "ABC":
        site.population(
            name,
            rng.uniform(1e-6, 4e-6),
            20,
            years=rng.choice([1, 8, 8, 8]),
            failures=rng.randrange(4),
            beta=0.05,
            test_effort_hours=rng.choice([0.5, 1, 4]),
        )
    names = rng.sample(sorted(site.tags), 5)
    for name in names:
        partial = rng.choice([None, None, 6])
        site.change(name, design=Interval(rng.choice([6, 10, 12, 12, 24]), partial))
    site.population("S", 6e-7, 1, years=8)
    site.change("S1", design=None, parent=rng.choice(names))
    for number in range(3):
        a, b, c = rng.sample([*names, "S1"], 3)
        first = site.group(rng.choice(["1oo2", "2oo2"]), a, b) if rng.random() < 0.3 else a
        high = rng.random() < 0.15
        sif = site.sif(f"F{number}", first, c, sil_target=None, demand_mode=["low", "high"][high])
        yearly = Scenario(cautious_rates(site), dict.fromkeys(names, Interval(12)))
        target = Calculator(site.plant).evaluate(sif, yearly).value * rng.uniform(0.2, 1.5)
        target = target * 3 if high else target
        site.sifs[-1] = replace(sif, **{"pfh_target" if high else "pfd_target": target})


def cautious_rates(site):
    estimates = {n: p.estimate for n, p in assess(replace(site.plant, sifs=())).populations.items()}
    return {name: max(e.lambda_in_use, e.lambda_70) for name, e in estimates.items()}


class BruteForce:
    """Tries every assignment of intervals to tags that keeps the rules."""

    def __init__(self, site):
        self.site, self.calculator, self.rates = site, Calculator(site.plant), cautious_rates(site)
        self.groups = [self.mains(group) for sif in site.sifs for group in sif.groups]
        self.used = sorted(set().union(*self.groups))
        shortest = dict.fromkeys(self.used, 3)
        self.lost = [sif for sif in site.sifs if not self.met(sif, shortest)]
        self.kept = {n for sif in self.lost for group in sif.groups for n in self.mains(group)}
        for _ in self.groups:
            self.kept.update(*(group for group in self.groups if group & self.kept))

    def mains(self, group):
        return {self.site.tags[n].parent or n for channel in group.channels for n in channel}

    def in_force(self, name):
        return self.site.tags[name].design.test_months

    def met(self, sif, months):
        intervals = {n: self.site.tags[n].design.every(m) for n, m in months.items()}
        return self.calculator.evaluate(sif, Scenario(self.rates, intervals)).met

    def safe(self, months):
        return all(self.met(sif, months) for sif in self.site.sifs if sif not in self.lost)

    def options(self, name):
        if name in self.kept:
            return [self.in_force(name)]
        tag = self.site.tags[name]
        hours = 20 * 24 * (self.site.as_of - tag.installed).days
        sufficient = self.site.types[tag.type].lambda_du * hours > 1
        return [m for m in (3, 6, 12, 24) if m <= self.in_force(name) * (2 if sufficient else 1)]

    def effort(self, months):
        types = {name: self.site.types[self.site.tags[name].type] for name in self.used}
        return sum(types[name].test_effort_hours * 12 / months[name] for name in self.used)

    def least_effort(self):
        least, free = math.inf, [group for group in self.groups if not group & self.kept]
        for choice in product(*map(self.options, self.used)):
            months = dict(zip(self.used, choice, strict=True))
            shared = all(len({months[name] for name in group}) == 1 for group in free)
            if shared and self.effort(months) < least and self.safe(months):
                least = self.effort(months)
        return least


@pytest.mark.parametrize("method", ["pds", "iec61508", "exact"])
@pytest.mark.parametrize("seed", range(25))
def test_the_plan_equals_brute_force_on_a_random_plant_with_shared_tags(site, seed, method):
    random_plant(site, seed, method)
    brute, plan = BruteForce(site), plan_tests(site.plant)
    months = {name: plan.test_months[name] for name in brute.used}
    assert plan.unreachable == [sif.number for sif in brute.lost]
    assert brute.safe(months)
    if (least := brute.least_effort()) < math.inf:
        assert (brute.effort(months), plan.gap) == (pytest.approx(least), 0)
    else:  # A SIF needs more tests of a tag that it shares with a lost one.
        assert {months[name] - brute.in_force(name) for name in brute.kept} != {0}
        assert all(months[name] <= brute.in_force(name) for name in brute.kept)


@pytest.mark.parametrize(("factor", "months"), [(1 - 1e-9, 12), (1, 12), (1 + 1e-9, 18)])
def test_the_limit_is_strict_however_near_the_plan_comes(site, factor, months):
    site.population("V", 1e-6, **QUIET)
    site.sif("F", "V1", pfd_target=allowing(18) * factor)
    plan = plan_tests(site.plant)
    assert (plan.test_months["V1"], plan.gap, plan.sifs[0].binds) == (months, 0, True)


def test_exact_may_use_the_room_that_adding_up_its_groups_would_hide(site):
    site.population("V", 1e-6, **QUIET)
    x = 3 * LAMBDA_70 * 18 * 730
    target = (1 + math.expm1(-x) / x) * (1 + 1e-7)
    site.sif("F", "V1", "V2", "V3", method="exact", pfd_target=target)
    plan = plan_tests(site.plant)
    assert [plan.test_months[name] for name in ("V1", "V2", "V3")] == [18, 18, 18]


def test_a_margin_tightens_every_limit(site):
    site.population("V", 1e-6, **QUIET)
    site.sif("F", "V1", pfd_target=allowing(19))
    assert plan_tests(site.plant, margin=0.5).test_months["V1"] == 9
    for margin in (0, 1.1, math.nan):
        with pytest.raises(StudyError, match="margin"):
            plan_tests(site.plant, margin=margin)


def test_a_group_gets_one_interval_within_twice_the_shortest_in_force(site):
    site.population("V", 1e-6, **QUIET)
    site.change("V2", in_force=Interval(5))
    site.sif("F", site.group("1oo2", "V1", "V2"))
    plan = plan_tests(site.plant)
    assert (plan.test_months["V1"], plan.test_months["V2"]) == (9, 9)


def test_an_auxiliary_follows_its_parent_costs_nothing_and_does_not_hold_it_back(site):
    site.population("V", 1e-6, **QUIET, test_effort_hours=4)
    site.population("S", 1e-7, 1, years=10)  # Too little experience of its own.
    site.change("S1", design=None, parent="V1")
    site.sif("F", "S1")
    plan = plan_tests(site.plant)
    assert plan.test_months["V1"] == plan.test_months["S1"] == 24
    assert (plan.hours_today, plan.hours_planned) == (160, 80)
    assert "S1" not in plan.changes


def test_too_little_experience_never_lengthens_a_group(site):
    site.population("V", 1e-6, **QUIET)
    site.population("N", 1e-7)
    site.sif("F", site.group("1oo2", "V1", "N1"))
    assert plan_tests(site.plant).test_months["V1"] == 12


def test_a_partial_test_is_never_left_rarer_than_the_full_test(site):
    site.population("V", 1e-6, **QUIET)
    site.change("V1", design=Interval(12, 6, 0.6))
    site.sif("F", "V1", pfd_target=allowing(3.5))
    assert plan_tests(site.plant).changes["V1"] == Interval(3, 3, 0.6)


def test_an_interval_shorter_than_the_list_stays_if_the_sif_needs_it(site):
    site.population("V", 1e-6, **QUIET, months=0.5)
    site.sif("F", "V1", pfd_target=allowing(0.7))
    site.sif("G", "V2")
    plan = plan_tests(site.plant)
    assert (plan.test_months["V1"], plan.test_months["V2"], plan.unreachable) == (0.5, 1, [])


def test_a_lock_keeps_its_group_and_the_other_groups_make_up_for_it(site):
    site.population("V", 1e-6, **QUIET)
    site.change("V1", interval_locked=True)
    site.sif("F", site.group("2oo2", "V1", "V2"), "V3", pfd_target=allowing(12 + 12 + 5))
    site.sif("G", "V1", pfd_target=allowing(11))
    plan = plan_tests(site.plant)
    assert [plan.test_months[name] for name in ("V1", "V2", "V3")] == [12, 12, 4]
    assert plan.unreachable == ["G"]
    assert "are locked: V1" in plan.sifs[1].unreachable


def test_an_unreachable_sif_keeps_its_intervals_even_where_shortening_would_be_cheaper(site):
    site.population("V", 1e-6, **QUIET)
    site.sif("Lost", "V1", "V2", pfd_target=1e-6)
    site.sif("F", "V1", "V3", pfd_target=allowing(14.5))
    plan = plan_tests(site.plant)
    assert [plan.test_months[name] for name in ("V1", "V2", "V3")] == [12, 12, 2]
    assert plan.unreachable == ["Lost"]


def test_an_unreachable_sif_does_not_stop_one_that_needs_a_shared_tag_tested_more(site):
    site.population("V", 1e-6, **QUIET)
    site.sif("Lost", "V1", "V2", pfd_target=1e-6)
    site.sif("F", "V1", pfd_target=allowing(7))
    plan = plan_tests(site.plant)
    assert (plan.test_months["V1"], plan.test_months["V2"], plan.unreachable) == (6, 12, ["Lost"])


def test_a_sif_in_error_is_named_and_its_tags_are_not_lengthened(site):
    site.population("V", 1e-6, **QUIET)
    site.sif("Broken", "V1", "missing")
    site.sif("Empty")
    site.sif("F", "V1", "V2")
    plan = plan_tests(site.plant)
    assert (plan.test_months["V1"], plan.test_months["V2"]) == (12, 24)
    assert plan.unreachable == ["Broken", "Empty"]
    assert "missing is not in the register" in plan.sifs[0].unreachable


def test_a_high_demand_sif_is_planned_by_its_pfh(site):
    site.population("V", 1e-6, **QUIET)
    pfh = LAMBDA_70**2 * 10 * 730  # 1oo2 without β: λ²τ.
    site.sif("F", site.group("1oo2", "V1", "V2"), demand_mode="high", pfh_target=pfh)
    assert plan_tests(site.plant).test_months["V1"] == 9


def test_a_tag_in_no_sif_keeps_its_proposal_and_a_removed_one_is_left_out(site):
    site.population("P", 5e-7, 59, years=4, months=6)  # The published case: 9 months.
    site.population("R", 5e-7, 1, years=1)
    site.change("R1", removed=site.as_of)
    assert plan_tests(site.plant).test_months == {f"P{n}": 9 for n in range(1, 60)}


def test_without_time_for_the_solver_the_plan_is_safe_and_owns_up_to_its_gap(site):
    site.population("V", 1e-6, **QUIET)
    site.sif("F", "V1", "V2", pfd_target=allowing(20))
    plan = plan_tests(site.plant, seconds=0)
    assert plan.test_months["V1"] + plan.test_months["V2"] < 20
    assert plan.gap > 0


def test_a_wrong_answer_from_the_solver_is_never_shown(site, monkeypatch):
    site.population("V", 1e-6, **QUIET)
    site.sif("F", "V1", pfd_target=allowing(7))
    longest = lambda costs, *_: solver.Solution({b: len(c) - 1 for b, c in costs.items()}, 0)  # noqa: E731
    monkeypatch.setattr(planning, "solve", longest)
    with pytest.raises(ArithmeticError, match="F past its limit"):
        plan_tests(site.plant)
