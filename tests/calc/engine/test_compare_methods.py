"""Random structures, with each method checked against another way to the same figure."""

import math
from dataclasses import replace
from itertools import combinations, pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from calc import calculate
from calc.engine.analysis import Analysis
from calc.engine.methods import calculate_exact_many
from tests.calc.engine.making import plain_studies, seeded, studies


def fails(node, down):
    if isinstance(node, str):
        return node in down
    return sum(not fails(member, down) for member in node.of) < (node.needs or len(node.of))


def function_fails(study, down):
    return any(fails(node, down) for node in study.subsystems.values())


def schedule(element, begin, end):
    """Full tests and all tests, by walking the calendar."""
    first = element.first_test_hours or 0
    full = sorted({begin, *range(begin + first, end, element.test_hours)})
    step = element.partial_test_hours or end - begin
    return full, [t for a, b in pairwise([*full, end]) for t in range(a, b, step)]


def by_enumeration(study):
    """PFDavg and PFH from every state of the elements. All intervals divide 26,280 h."""
    begin, end = (0, study.mission_hours) if study.mission_hours else (-26_280, 26_280)
    tests = {name: schedule(study.elements[name], begin, end) for name in study.uses}
    edges = sorted({0, end, *(t for _, every in tests.values() for t in every if t > 0)})
    points, weights = np.polynomial.legendre.leggauss(10)
    now = np.concatenate([a + (b - a) * (points + 1) / 2 for a, b in pairwise(edges)])
    weights = np.concatenate([(b - a) * weights / 2 / end for a, b in pairwise(edges)])
    chance = {}
    for name, instants in tests.items():
        e = study.elements[name]
        s, sp = (np.array([t - max(x for x in each if x <= t) for t in now]) for each in instants)
        cp, cf = e.partial_test_coverage or 0, e.test_coverage
        hours = cp * sp + (cf - cp) * s + (1 - cf) * now + e.mrt_hours
        chance[name] = 1 - np.exp(-e.lambda_du * hours) / (1 + e.lambda_dd * e.mttr_hours)
    pfd = pfh = 0
    for state in product((False, True), repeat=len(chance)):
        down = {name for name, is_down in zip(chance, state, strict=True) if is_down}
        mean = math.prod(q if name in down else 1 - q for name, q in chance.items()) @ weights
        if function_fails(study, down):
            pfd += mean
        else:
            critical = (name for name in chance if function_fails(study, down | {name}))
            pfh += mean * sum(study.elements[name].lambda_du for name in critical)
    return pfd, pfh


@seeded(80)
@given(studies())
def test_exact_equals_enumeration(study):
    result = calculate(study, "exact")
    assert (result.pfd_avg, result.pfh) == pytest.approx(by_enumeration(study), rel=1e-7, abs=1e-25)


@seeded(50)
@given(studies())
def test_cut_sets_and_fault_tolerance_equal_enumeration(study):
    sets = (set(s) for n in range(1, 6) for s in combinations(study.uses, n))
    cuts = [cut for cut in sets if function_fails(study, cut)]
    minimal = {frozenset(cut) for cut in cuts if not any(other < cut for other in cuts)}
    found = [frozenset(event.name for event in cut.events) for cut in Analysis(study).cut_sets]
    assert (set(found), len(found)) == (minimal, len(minimal))
    assert min(calculate(study, "exact").assessment.hft.values()) == min(map(len, minimal)) - 1


@seeded(100)
@given(studies(common_cause=True), st.sampled_from(["lambda_du", "lambda_dd"]), st.integers(1, 999))
def test_the_exact_pfd_never_falls_when_a_rate_rises(study, rate, rise):
    before = calculate(study, "exact").pfd_avg
    for name, element in study.elements.items():
        worse = replace(element, **{rate: getattr(element, rate) + rise * 1e-7})
        after = calculate(replace(study, elements={**study.elements, name: worse}), "exact")
        assert before * (1 - 1e-9) <= after.pfd_avg <= 1


@seeded(15)
@given(st.lists(studies(common_cause=True) | plain_studies(), max_size=3))
def test_a_list_gives_what_its_studies_give_one_by_one(some):
    def scaled(study, factor):
        elements = {
            n: replace(e, lambda_du=e.lambda_du * factor) for n, e in study.elements.items()
        }
        return replace(study, elements=elements)

    many = [scaled(study, factor) for factor in (1, 0.9, 50) for study in some]
    for together, study in zip(calculate_exact_many(many), many, strict=True):
        alone = calculate(study, "exact")
        assert together.warnings == alone.warnings
        assert (together.pfd_avg, together.pfh) == pytest.approx(
            (alone.pfd_avg, alone.pfh), rel=1e-4, abs=0
        )


@seeded(40)
@given(plain_studies())
def test_markov_equals_exact_with_perfect_tests_and_no_repair_time(study):
    markov, exact = (calculate(study, method) for method in ("markov", "exact"))
    assert (markov.pfd_avg, markov.pfh) == pytest.approx(
        (exact.pfd_avg, exact.pfh), rel=1e-5, abs=1e-25
    )
    for name, figures in exact.subsystems.items():
        assert markov.subsystems[name].pfd_avg == pytest.approx(
            figures.pfd_avg, rel=1e-5, abs=1e-25
        )


@seeded(30)
@given(studies(common_cause=True))
def test_simulation_agrees_with_exact(study):
    # Repair times are left out: exact takes them to first order only.
    elements = {n: replace(e, mrt_hours=0, mttr_hours=0) for n, e in study.elements.items()}
    study = replace(study, elements=elements)
    exact, simulated = calculate(study, "exact"), calculate(study, "simulation", samples=10_000)
    for name, figure in (("pfd_interval", exact.pfd_avg), ("pfh_interval", exact.pfh)):
        low, high = simulated.details[name]
        assert (low + high) / 2 == pytest.approx(figure, abs=high - low + 1e-25)
    assert simulated.pfd_avg == pytest.approx(exact.pfd_avg, rel=0.25, abs=1e-25)


@seeded(50)
@given(plain_studies(scale=1e-3, alike=True))
def test_the_formulas_are_close_to_exact_for_small_rates(study):
    def compare(method, study):
        formula, exact = calculate(study, method), calculate(study, "exact")
        assert (formula.pfd_avg, formula.pfh) == pytest.approx(
            (exact.pfd_avg, exact.pfh), rel=0.01, abs=1e-30
        )

    compare("pds", study)
    # iec61508 takes β as it is given, which is a C of 1.
    votes = {name: replace(vote, c_factor=1) for name, vote in study.subsystems.items()}
    compare("iec61508", replace(study, subsystems=votes))


@seeded(50)
@given(plain_studies())
def test_pds_is_never_below_exact_for_groups_tested_together(study):
    assert calculate(study, "pds").pfd_avg >= calculate(study, "exact").pfd_avg * (1 - 1e-9)
