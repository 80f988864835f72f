from dataclasses import replace

import pytest

from calc import Element, Study, Vote, calculate
from tests.calc.engine.making import YEAR, single, voted

GOOD = Element(1e-9, YEAR)  # its PFD allows SIL 4


def assess(study):
    return calculate(study, "exact").assessment


def test_checks_without_data_are_not_assessed():
    found = assess(single(GOOD))
    assert found.not_assessed == ("architecture", "systematic_capability", "response_time")
    assert (found.sil_achieved, found.limited_by, found.spurious_trip_rate) == (4, ("pfd",), None)


@pytest.mark.parametrize(
    ("kind", "percent", "sils"),
    [
        ("A", 59, [1, 2, 3]),
        ("A", 60, [2, 3, 4]),
        ("A", 90, [3, 4, 4]),
        ("A", 99, [3, 4, 4]),
        ("B", 59, [0, 1, 2]),
        ("B", 89, [1, 2, 3]),
        ("B", 90, [2, 3, 4]),
        ("B", 99, [3, 4, 4]),
    ],
)
def test_route_1h_follows_its_table(kind, percent, sils):
    rate = percent * 1e-11 / 3
    element = Element((100 - percent) * 1e-11, YEAR, rate, rate, rate, hardware_type=kind)
    studies = (voted(1, [element] * n, architecture_route="1H") for n in (1, 2, 3, 4))
    assert [assess(study).sil_achieved for study in studies] == [*sils, sils[-1]]


@pytest.mark.parametrize("route", ["2H", "61511"])
@pytest.mark.parametrize(("mode", "sils"), [("low", [2, 3, 4]), ("high", [1, 3, 4])])
def test_the_other_routes_go_by_fault_tolerance_alone(route, mode, sils):
    found = [
        assess(voted(2, [GOOD] * n, architecture_route=route, demand_mode=mode)) for n in (2, 3, 4)
    ]
    assert [each.sil_achieved for each in found] == sils
    assert found[0].limited_by == ("architecture",)


@pytest.mark.parametrize(
    ("hardware", "lambda_dd", "sils"),
    [
        ("B", 1e-8, [0, 1, 2]),
        ("B", 7.4e-7, [0, 1, 2]),
        ("B", 7.5e-7, [2, 3, 4]),
        ("A", 0, [2, 3, 4]),
    ],
)
def test_route_2h_needs_60_per_cent_diagnostic_coverage_of_type_b(hardware, lambda_dd, sils):
    element = Element(5e-7, YEAR, lambda_dd, hardware_type=hardware)
    studies = (voted(1, [element] * n, architecture_route="2H") for n in (1, 2, 3))
    assert [assess(study).checks[1].sil for study in studies] == sils


def test_a_type_b_element_without_diagnostics_gains_nothing_from_route_1h():
    mostly_safe = Element(1e-9, YEAR, lambda_su=1e-6, hardware_type="B")  # 1H would allow SIL 3
    assert assess(single(mostly_safe, architecture_route="2H")).sil_achieved == 2


@pytest.mark.parametrize(("lambda_dd", "assessed"), [(1e-8, False), (7.5e-7, True)])
def test_route_2h_is_not_assessed_while_a_missing_hardware_type_could_matter(lambda_dd, assessed):
    result = calculate(single(Element(5e-7, YEAR, lambda_dd), architecture_route="2H"), "exact")
    assert result.assessment.checks[1][:3] == ("architecture", 2, assessed)
    assert any("no hardware type" in text for text in result.doubts) != assessed


def test_iec_61511_warns_of_a_type_b_element_without_diagnostics():
    element = Element(5e-7, YEAR, 1e-8, mttr_hours=8, hardware_type="B")
    result = calculate(single(element, architecture_route="61511"), "exact")
    assert result.assessment.sil_achieved == 2
    assert ["A: a type B element has under 60 %" in text for text in result.warnings] == [True]


def test_route_1h_judges_each_group_of_a_subsystem_at_its_own_fault_tolerance():
    weak, strong = (
        replace(GOOD, hardware_type="A"),
        replace(GOOD, hardware_type="A", lambda_su=1e-6),
    )
    study = Study({"A": weak, "B": weak, "C": strong}, {"final": Vote((Vote(("A", "B"), 1), "C"))})
    assert (assess(study).sil_achieved, assess(study).hft) == (2, {"final": 0})


def test_the_data_at_hand_limit_the_sil_though_the_check_is_not_complete():
    found = assess(voted(1, [replace(GOOD, systematic_capability=2), GOOD]))
    assert (found.sil_achieved, found.limited_by) == (2, ("systematic_capability",))
    assert "systematic_capability" in found.not_assessed
    assert (found.with_sil(1).sil_achieved, found.with_sil(1).limited_by) == (1, ("pfd",))


@pytest.mark.parametrize(("allowed", "sil"), [(23, 4), (22.9, 0)])
def test_response_times_add_in_series_and_the_slowest_channel_counts(allowed, sil):
    seconds = {"PT": 1, "S1": 2, "V1": 20, "V2": 15}
    elements = {name: replace(GOOD, response_seconds=value) for name, value in seconds.items()}
    subsystems = {"sensor": "PT", "final": Vote((Vote(("S1", "V1")), "V2"), 2)}
    found = assess(Study(elements, subsystems, max_response_seconds=allowed))
    assert (found.response_seconds, found.sil_achieved) == (23, sil)


def test_a_missing_response_time_is_never_a_pass():
    found = assess(voted(1, [replace(GOOD, response_seconds=1), GOOD], max_response_seconds=30))
    assert "response_time" in found.not_assessed
    assert found.response_seconds is None


@pytest.mark.parametrize(
    ("needs", "count", "rate"),
    [
        (1, 3, 3e-6),
        (None, 2, 2e-6),
        (2, 2, 1e-7 + 2e-11),
        (2, 3, 2e-7 + 6e-11),
        (2, 4, 2.8e-7 + 12e-11),
    ],
)
def test_spurious_trips_follow_the_vote(needs, count, rate):
    element = replace(GOOD, lambda_su=1e-6, mttr_hours=10)
    assert assess(voted(needs, [element] * count, 0.1)).spurious_trip_rate == pytest.approx(rate)
