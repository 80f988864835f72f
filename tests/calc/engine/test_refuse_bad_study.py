import json
import re
from contextlib import suppress
from copy import deepcopy
from dataclasses import fields

import pytest
from hypothesis import given
from hypothesis import strategies as st

from calc import METHODS, Element, Study, StudyError, Vote, calculate, parse_study
from calc.engine.parsing import parse_json
from calc.engine.words import in_words
from tests.calc.engine.making import YEAR, seeded, single, voted

ELEMENT = {"lambda_du": 2e-6, "test_hours": YEAR, "lambda_dd": 1e-6, "mttr_hours": 8}
STUDY = {
    "elements": {"A": dict(ELEMENT), "B": dict(ELEMENT)},
    "subsystems": {"final": {"needs": 1, "of": ["A", "B"], "beta": 0.1}},
}
A, VOTE = "elements.A.", "subsystems.final."


def changed(changes):
    study = deepcopy(STUDY)
    for path, value in changes.items():
        *outer, last = path.split(".")
        holder = study
        for key in outer:
            holder = holder[key]
        holder[last] = value
    return study


def refused_at(data):
    with pytest.raises(StudyError) as refusal:
        parse_study(data)
    return refusal.value.place


@pytest.mark.parametrize(
    "path", [A + "lambda_du", A + "test_hours", A + "mrt_hours", VOTE + "beta", VOTE + "needs"]
)
@pytest.mark.parametrize(
    "value",
    [float("nan"), float("inf"), -1, True, False, "1", None, [], 10**400],
    ids=lambda v: str(v)[:5],
)
def test_what_is_not_a_number_in_range_is_refused_by_place(path, value):
    if (path, value) != (VOTE + "needs", None):
        assert refused_at(changed({path: value})) == path
    else:
        assert not parse_study(changed({path: value})).subsystems["final"].redundant


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (A + "test_hours", 0),
        (A + "test_coverage", 0.9),
        (A + "partial_test_hours", 2 * YEAR),
        (A + "test_duration_hours", YEAR),
        (A + "tests_at_hours", [100]),
        (A + "tests_at_hours", [200, 100]),
        (A + "hardware_type", "C"),
        (A + "systematic_capability", 5),
        (A + "lamda_du", 1e-6),
        (VOTE + "beta", 1.5),
        (VOTE + "needs", 3),
        (VOTE + "needs", 0),
        (VOTE + "needs", 1.5),
        (VOTE + "of", []),
        (VOTE + "of", "AB"),
        (VOTE + "voting", "1oo2"),
        ("subsystems.final", "C"),
        ("subsystems", {}),
        ("elements", []),
        ("mission_hours", 0),
        ("demand_mode", "often"),
        ("annex_d", 1),
        ("uses", {}),
    ],
)
def test_a_wrong_field_is_refused_by_place(path, value):
    assert refused_at(changed({path: value})) == path


def test_partial_tests_need_an_interval_and_reveal_no_more_than_full_ones():
    assert refused_at(changed({A + "partial_test_coverage": 0.5})) == A + "partial_test_hours"
    too_good = {A + "partial_test_hours": 730, A + "test_coverage": 0.5, "mission_hours": 1e5}
    assert refused_at(changed(too_good)) == A + "partial_test_coverage"


def test_a_refusal_helps_with_the_name():
    with pytest.raises(StudyError, match=r"did you mean lambda_dd\?"):
        parse_study(changed({A + "lambda_DD": 0}))
    with pytest.raises(StudyError, match=r"final\.of\[1\]: there is no element named 'X'"):
        parse_study(changed({VOTE + "of": ["A", "X"]}))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ('{"A": 1, "A": 2}', "'A' is given twice"),
        ('{\n"A": }', "line 2, column 6"),
        ("[" * 100_000, "nests too deep"),
        ("9" * 5000, "too long"),
        (b'{"\xe6": 1}', "not UTF-8"),
    ],
    ids=["repeated key", "syntax", "depth", "digits", "encoding"],
)
def test_bad_json_is_refused(text, reason):
    with pytest.raises(StudyError, match=reason):
        parse_json(text)


def test_size_limits_are_stated_in_the_refusal():
    nested = "A"
    for _ in range(21):
        nested = {"of": [nested]}
    with pytest.raises(StudyError, match="at most 20 deep"):
        parse_study(changed({"subsystems.final": nested}))
    with pytest.raises(StudyError, match="1 to 1000"):
        parse_study(changed({"elements": {str(n): ELEMENT for n in range(1001)}}))
    with pytest.raises(StudyError, match="at most 100 channels"):
        parse_study(changed({VOTE + "of": ["A"] * 101}))
    repairs = {"mrt_hours": 8, "mttr_hours": 8, "partial_test_hours": 730}
    unequal = [Element(n * 1e-6, YEAR, 1e-6, **repairs) for n in range(1, 6)]
    with pytest.raises(StudyError, match="3,125 Markov states; the limit is 500"):
        calculate(voted(2, unequal), "markov")
    with pytest.raises(StudyError, match="100 to 2000000"):
        calculate(parse_study(STUDY), "simulation", samples=10**9)


@pytest.mark.parametrize("method", ["exact", "markov", "simulation"])
def test_too_many_test_instants_are_refused(method):
    with pytest.raises(StudyError, match="test instants; the limit is 200,000"):
        calculate(single(Element(1e-6, 0.01), mission_hours=1e9), method)


INPUTS = {
    A + "lambda_du": 3e-6,
    A + "test_hours": 4380,
    A + "lambda_dd": 1e-4,
    A + "lambda_su": 1e-6,
    A + "lambda_sd": 1e-4,
    A + "mrt_hours": 100,
    A + "mttr_hours": 100,
    A + "test_coverage": 0.9,
    A + "partial_test_hours": 730,
    A + "partial_test_coverage": 0.3,
    A + "first_test_hours": 1000,
    A + "tests_at_hours": [1000],
    A + "test_duration_hours": 10,
    A + "p_tif": 1e-3,
    A + "weibull_shape": 2,
    A + "hardware_type": "B",
    A + "systematic_capability": 1,
    A + "response_seconds": 5,
    VOTE + "beta": 0.2,
    VOTE + "beta_d": 0.2,
    VOTE + "c_factor": 2,
    VOTE + "needs": 2,
    VOTE + "of": ["A"],
    "elements.unused": ELEMENT,
    "subsystems.more": "A",
    "mission_hours": 20_000,
    "demand_mode": "high",
    "architecture_route": "2H",
    "max_response_seconds": 0.5,
    "annex_d": True,
    "one_repair_crew": True,
}
# What must be there before the input can matter.
SETTINGS = {
    A + "lambda_sd": {A + "hardware_type": "A"},
    A + "test_coverage": {"mission_hours": 20_000},
    A + "tests_at_hours": {"mission_hours": 20_000},
    A + "partial_test_coverage": {A + "partial_test_hours": 730},
    "max_response_seconds": {A + "response_seconds": 1},
    "annex_d": {VOTE + "c_factor": 2},
    "one_repair_crew": {A + "mrt_hours": 500, "elements.B.mrt_hours": 500},
}


def test_the_inputs_below_are_all_that_a_study_has():
    names = {part for path in INPUTS for part in path.split(".")}
    assert {f.name for kind in (Element, Vote, Study) for f in fields(kind) if f.init} <= names


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("path", INPUTS)
def test_every_input_is_used_or_else_warned_of_or_refused_in_words(method, path):
    options = {"samples": 2000} if method == "simulation" else {}
    setting = SETTINGS.get(path, {})
    before = calculate(parse_study(changed(setting)), method, **options)
    study = parse_study(changed(setting | {path: INPUTS[path]}))
    try:
        after = calculate(study, method, **options)
    except StudyError as refusal:
        said = [in_words(refusal)]
    else:
        assert after != before
        said = after.warnings
    # What a page shows has no JSON key, path or method code.
    assert not re.search(r"_|\.of\[|subsystems\.|pds|iec61508|markov", " ".join(said))


extremes = st.sampled_from([0, 5e-324, 1e-300, 1e-3, 0.5, 1, 2, 1e9, 1e300, None, "A", [1.0], {}])


@seeded(150)
@given(
    st.dictionaries(st.sampled_from(list(INPUTS)), extremes, max_size=2), st.sampled_from(METHODS)
)
@pytest.mark.filterwarnings("error")
def test_extreme_values_give_a_refusal_or_a_probability(changes, method):
    options = {"samples": 200} if method == "simulation" else {}
    with suppress(StudyError):
        result = calculate(parse_study(changed(changes)), method, **options)
        assert 0 <= result.pfd_avg <= 1
        assert json.loads(json.dumps(result.as_dict(), allow_nan=False))["pfh"] >= 0
