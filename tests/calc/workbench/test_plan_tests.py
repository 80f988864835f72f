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
    site.population("S", 6e-7, 1)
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
    return names


def cautious_rates(site):
    estimates = {n: p.estimate for n, p in assess(replace(site.plant, sifs=())).populations.items()}
    return {name: max(e.lambda_in_use, e.lambda_70) for name, e in estimates.items()}


def brute_force(site, names):
    """The least effort over every assignment of intervals to tags that keeps the rules."""
    calculator, rates = Calculator(site.plant), cautious_rates(site)
    groups = [
        {site.tags[name].parent or name for channel in group["channels"] for name in channel}
        for sif in site.sifs
        for group in sif.groups
    ]
    used = sorted(set().union(*groups))
    types = {name: site.types[site.tags[name].type] for name in used}
    hours = {n: 20 * 24 * (site.as_of - site.tags[n].installed).days for n in used}
    longest = {
        n: site.tags[n].design.test_months * (2 if types[n].lambda_du * hours[n] > 1 else 1)
        for n in used
    }
    least = math.inf
    for choice in product(*[[m for m in (3, 6, 12, 24) if m <= longest[n]] for n in used]):
        months = dict(zip(used, choice, strict=True))
        effort = sum(types[n].test_effort_hours * 12 / m for n, m in months.items())
        if effort < least and all(len({months[n] for n in group}) == 1 for group in groups):
            scenario = Scenario(rates, {n: site.tags[n].design.every(m) for n, m in months.items()})
            if all(calculator.evaluate(sif, scenario).met for sif in site.sifs):
                least = effort
    return used, least


@pytest.mark.parametrize("method", ["pds", "iec61508", "exact"])
@pytest.mark.parametrize("seed", range(25))
def test_the_plan_equals_brute_force_on_a_random_plant_with_shared_tags(site, seed, method):
    used, least = brute_force(site, random_plant(site, seed, method))
    plan = plan_tests(site.plant)
    assert bool(plan.unreachable) == (least == math.inf)
    if not plan.unreachable:
        assert sum(t.hours_planned for t in plan.tags if t.tag in used) == pytest.approx(least)
        assert plan.gap == 0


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
    site.population("S", 1e-7, 1)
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
    assert "Locked: V1" in plan.sifs[1].unreachable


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
