"""Examined time, the first prior, intervals as operated and evidence, with figures by hand."""

from dataclasses import replace
from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from calc.followup import EquipmentType, Failure, Interval, Plant, Settings, Tag, assess
from calc.followup.operated import late_tags
from calc.followup.populations import estimates_of
from calc.followup.rates import Observation, estimate
from calc.followup.schedule import due_tests

TODAY = date(2025, 12, 31)


def ago(*days):
    return sorted(TODAY - timedelta(n) for n in days)


def plant_of(*tags, failures=(), closed=(), **settings):
    types = {name: EquipmentType(name, 2e-6, closed_periods=closed) for name in ("Old", "Valve")}
    reports = [Failure(f"F{n}", "V", day) for n, day in enumerate(ago(*failures))]
    return Plant(TODAY, types, {t.name: t for t in tags}, reports, settings=Settings(**settings))


def valve(age=1000, tests=(), **fields):
    fields = {"design": Interval(12), "full_tests": ago(*tests), **fields}
    return Tag("V", "Valve", *ago(age), **fields)


@pytest.mark.parametrize(
    ("tag", "more", "days", "assumed"),
    [
        (valve(tests=[600, 300]), {}, 700, 0),
        (valve(tests=[600]), {"failures": [100]}, 900, 0),
        (valve(tests=[300], test_coverage=0.7), {}, 490, 0),
        (valve(tests=[300], out_of_service=[ago(400, 200)]), {}, 600, 0),
        (valve(tests=[300]), {"records_from": ago(500)[0]}, 200, 0),
        (valve(tests=[600]), {"records_from": ago(500)[0]}, 0, 0),
        # A raised coverage counts from its revision, and a lowered one at once.
        (valve(tests=[300], earlier_coverages=[(*ago(100), 0.7)]), {}, 490, 0),
        (valve(tests=[300], earlier_coverages=[(*ago(800), 0.5), (*ago(400), 0.7)]), {}, 480, 0),
        (valve(tests=[300], test_coverage=0.7, earlier_coverages=[(*ago(400), 1)]), {}, 490, 0),
        (valve(earlier_coverages=[(*ago(100), 0.7)]), {}, 730, 730),
        (valve(), {}, 1000, 1000),
        (valve(), {"failures": [900]}, 1000, 900),
        (valve(), {"all_tests_recorded": True}, 0, 0),
        (valve(), {"all_tests_recorded": True, "failures": [900]}, 100, 0),
        (valve(), {"records_to": ago(400)[0]}, 600, 600),
        (valve(), {"records_to": ago(700)[0]}, 0, 0),
        (valve(removed=ago(200)[0]), {}, 800, 800),
        (valve(365), {}, 365, 365),
        (valve(364), {}, 0, 0),
        (valve(400, out_of_service=[ago(100, 0)]), {}, 0, 0),
    ],
)
def test_only_time_that_somebody_has_looked_at_is_examined(tag, more, days, assumed):
    rates = estimates_of(plant_of(tag, **more))["Valve"]
    assert (rates.examined_hours, rates.assumed_hours) == pytest.approx((24 * days, 24 * assumed))


def test_an_auxiliary_is_examined_by_the_tests_of_its_parent():
    solenoid = Tag("Y", "Old", *ago(800), parent="V")
    assert estimates_of(plant_of(valve(tests=[300]), solenoid))["Old"].examined_hours == 24 * 500


def test_a_period_holds_the_time_that_was_examined_in_it():
    closed, last = estimates_of(plant_of(valve(tests=[700, 100]), closed=ago(500)))["Valve"].periods
    assert (closed.examined_hours, last.examined_hours) == (24 * 300, 24 * 600)
    assert (closed.service_hours, last.service_hours) == (24 * 500, 24 * 500)


def test_a_period_closed_on_time_that_nobody_examined_is_not_sufficient():
    plant = plant_of(valve(30_000), closed=ago(500), all_tests_recorded=True)
    assert not estimates_of(plant)["Valve"].sufficient


def test_the_time_and_failures_up_to_a_replacement_stay_with_the_old_unit():
    replaced = valve(tests=[700, 100], replacements=[(*ago(400), "Old")])
    old, new = estimates_of(plant_of(replaced, failures=[400, 399])).values()
    assert (old.service_hours, old.examined_hours, old.du_failures) == (24 * 600, 24 * 600, 1)
    assert (new.service_hours, new.examined_hours, new.du_failures) == (24 * 400, 24 * 300, 1)


@pytest.mark.parametrize(
    ("tag", "recorded", "days"),
    [
        (valve(3000, [2900, 1200, 800, 400, 0]), False, None),  # 400 days is within a tenth.
        (valve(3000, [1206, 804, 402, 0]), False, 402),
        (valve(3000, [1460, 1095, 730]), False, (2 * 365**2 + 730**2) / 1460),
        (valve(3000, [1000, 270]), False, 730),  # A wait that is not overdue is left out.
        (valve(3000, [730, 0], out_of_service=[ago(500, 135)]), False, None),
        (valve(3000, [1000, 270], superseded=[(*ago(900), Interval(24))]), False, None),
        (valve(3000, [1000], superseded=[(*ago(900), Interval(24))]), False, 1000),
        (valve(3000, [1000], replacements=[(*ago(100), "Old")]), False, None),
        (valve(3000, [2000], replacements=[(*ago(500), "Old")]), False, 500),
        (valve(800, [100]), False, None),
        (valve(800, [100]), True, 700),
        (valve(800), False, None),
        (valve(800), True, 800),
    ],
)
def test_a_late_tag_is_taken_at_the_interval_that_it_really_keeps(tag, recorded, days):
    late = late_tags(plant_of(tag, all_tests_recorded=recorded)).get("V")
    assert (late and late.operated.test_months * 730 / 24) == (days and pytest.approx(days))


def test_partial_tests_that_stopped_count_as_far_as_the_full_tests():
    stroked = valve(tests=[730, 365, 0], design=Interval(12, 3))
    assert late_tags(plant_of(stroked)) == {}
    operated = late_tags(plant_of(stroked._replace(partial_tests=ago(1095 - 100))))["V"].operated
    gaps = (265, 365, 365)
    assert operated[:2] == pytest.approx((12, sum(g * g for g in gaps) / sum(gaps) * 24 / 730))


def test_a_tag_that_was_never_tested_falls_due_from_installation_if_all_tests_are_recorded():
    (test,) = due_tests(plant_of(valve(400), all_tests_recorded=True))
    assert (test.last, test.due) == (None, *ago(35))


@pytest.mark.parametrize(
    ("change", "records_to", "evidence"),
    [
        ({"full_tests": ago(10)}, None, "recorded"),
        ({}, None, "assumed"),
        ({}, 548, "confirmed"),
        ({}, 549, "assumed"),
        ({"full_tests": ago(10), "design": Interval(12, 3)}, None, "assumed"),
        ({"installed": ago(100)[0]}, None, "recorded"),
        ({"installed": ago(100)[0], "design": Interval(12, 3)}, None, "assumed"),
    ],
)
def test_the_evidence_is_the_weakest_among_the_tags(site, change, records_to, evidence):
    site.population("V", 1e-7, 2, years=3)
    site.change("V1", full_tests=ago(10))
    site.change("V2", **change)
    site.settings["records_to"] = records_to and ago(records_to)[0]
    site.sif("S", "V1 V2")
    status = assess(site.plant).sifs["S"]
    assert (status.state, status.evidence) == ("met", evidence)
    assert status.met_on_paper == (evidence == "assumed")


rates = st.floats(-8, -5).map(lambda power: 10**power)
cautions = st.none() | st.floats(1.01, 50)


@given(rates, cautions, st.floats(0, 1e8), st.integers(0, 60), st.booleans())
def test_a_further_failure_never_lowers_a_rate(rate, caution, hours, failures, keep):
    design = EquipmentType("Valve", rate, caution and caution * rate)
    fewer, more = (
        estimate(design, [Observation(hours, count)], keep_design_rate=keep)
        for count in (failures, failures + 1)
    )
    assert more.lambda_in_use >= fewer.lambda_in_use * (1 - 1e-9)


@given(rates, cautions, st.floats(0, 1e8), st.integers(0, 60))
def test_a_conservative_rate_never_gives_a_lower_rate_than_none(rate, caution, hours, failures):
    without, given_one = (
        estimate(EquipmentType("Valve", rate, high), [Observation(hours, failures)])
        for high in (None, caution and caution * rate)
    )
    assert given_one.lambda_in_use >= without.lambda_in_use * (1 - 1e-9)


days = st.lists(st.integers(0, 30_000), min_size=1, max_size=4, unique=True)


@settings(max_examples=60)
@given(
    days, days, st.lists(st.integers(0, 30_000), max_size=2), st.integers(1, 5000), st.booleans()
)
def test_time_passing_with_no_new_record_never_lowers_a_rate(tests, failed, closed, wait, complete):
    plant = plant_of(
        valve(30_000, tests), failures=failed, closed=ago(*closed), all_tests_recorded=complete
    )
    later = replace(plant, as_of=TODAY + timedelta(wait))
    now, then = (estimates_of(each)["Valve"].lambda_in_use for each in (plant, later))
    assert then >= now


@pytest.mark.parametrize("method", ["exact", "markov"])
@pytest.mark.parametrize(
    ("gaps", "like"),
    [((730, 733), (733, 733)), ((365, 420), (420, 420)), ((365, 1000), (365, 1095))],
)
def test_channels_that_are_late_by_different_days_earn_no_staggering(site, method, gaps, like):
    site.population("V", 1e-6, 4, years=4, beta=0.1)
    for number, (gap, days) in enumerate(zip(gaps, like, strict=True), 1):
        site.change(f"V{number}", full_tests=ago(gap, 0))
        site.change(f"V{number + 2}", design=Interval(days * 24 / 730))
    site.sif("late", site.group("1oo2", "V1", "V2"), method=method)
    site.sif("planned so", site.group("1oo2", "V3", "V4"), method=method)
    late, planned = assess(site.plant).sifs.values()
    assert late.current.value == pytest.approx(planned.current.value, rel=1e-6)
    assert late.confidence == pytest.approx(planned.confidence, rel=1e-6)
    assert late.current.value > late.on_time.value
