"""The exported fault tree, read and solved by SCRAM, a tool that shares no code with sisapp."""

from xml.etree import ElementTree

import pytest

from calc import Element, Study, Unsupported, Vote, calculate, parse_study
from calc.engine.open_psa import to_open_psa
from tests.calc.engine.making import REFERENCE
from tests.calc.engine.scram import pfd_by_scram

YEAR = 8760
VALVE = {"lambda_du": 2e-6, "test_hours": YEAR}


def pair(first, second, beta=0.1, **study):
    elements = {"27-XV-01": Element(**VALVE | first), "27-XV.01": Element(**VALVE | second)}
    return Study(elements, {"final element": Vote(tuple(elements), 1, beta, beta / 2)}, **study)


STROKED = {"partial_test_hours": 2190, "partial_test_coverage": 0.6}
REPAIRED = {"mrt_hours": 500, "lambda_dd": 2e-5, "mttr_hours": 72}
PARTS = {
    name: Element(rate, YEAR) for name, rate in zip("ABCD", (4e-6, 2e-6, 1e-6, 0), strict=True)
}
STUDIES = {
    "common cause": pair({}, {"lambda_du": 5e-6}),
    "staggered": pair({}, {"first_test_hours": YEAR / 2}, beta=0),
    "staggered, with common cause": pair({}, {"first_test_hours": YEAR / 3}),
    "staggered in a mission": pair({}, {"first_test_hours": 12_000}, mission_hours=3 * YEAR),
    "unequal intervals and repair": pair(REPAIRED, REPAIRED | {"test_hours": YEAR / 2}),
    "repair": pair(REPAIRED, REPAIRED),
    "staggered partial tests": pair(STROKED, STROKED | {"first_test_hours": 3000}),
    "partial tests that restart": pair(*[STROKED | {"partial_test_hours": 3650}] * 2),
    "imperfect tests": pair(
        STROKED | {"test_coverage": 0.9}, {"test_coverage": 0.7}, mission_hours=3 * YEAR
    ),
    "a 2oo3 whose element also serves elsewhere": Study(
        PARTS, {"a": Vote(("A", "B", "C"), 2, 0.1), "b": Vote(("A", Vote(("B", "D", "D"))), 1)}
    ),
    "channels of two elements": Study(
        PARTS | {"D": Element(3e-6, YEAR / 2)},
        {"final": Vote((Vote(("A", "B")), Vote(("C", "D"))), 1, 0.1)},
    ),
    "subsea HIPPS": parse_study(REFERENCE[7]["study"]),
}


@pytest.mark.parametrize("study", STUDIES.values(), ids=STUDIES)
def test_scram_agrees_with_exact_within_half_a_per_cent(study, tmp_path):
    by_scram = pfd_by_scram(to_open_psa(study, "A <study>\x00"), tmp_path)
    assert by_scram == pytest.approx(calculate(study, "exact").pfd_avg, rel=0.005)


def test_labels_keep_the_names_that_the_format_refuses():
    document = ElementTree.fromstring(to_open_psa(STUDIES["staggered"], "SIF-1"))
    labels = [event.findtext("label") for event in document.iter("define-basic-event")]
    assert labels == [f"27-XV{sign}01: hidden until the full test" for sign in "-."]
    assert len(list(document.iter("periodic-test"))) == 2


def test_the_file_says_what_it_leaves_out():
    assert "the test duration is left out" in to_open_psa(pair({"test_duration_hours": 4}, {}), "")


@pytest.mark.parametrize("given", [{"weibull_shape": 2}, {"tests_at_hours": (100, 900)}])
def test_wear_and_tests_on_given_dates_are_refused(given):
    with pytest.raises(Unsupported, match=next(iter(given))):
        to_open_psa(pair(given, {}, mission_hours=YEAR), "")
