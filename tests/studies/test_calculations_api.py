import json
from dataclasses import fields

import pytest
from jsonschema import Draft4Validator
from rest_framework.test import APIClient

from calc import Element, Study
from sisapp.studies.calculations import schema
from sisapp.studies.calculations.tasks import slow_turn
from tests.calc.engine.making import REFERENCE
from tests.studies.test_calc_command import CHAIN, SHARED, STUDY

URL = "/api/v1/calculations/"


@pytest.fixture
def api(api_as):
    return api_as("outsider")


def test_any_user_may_calculate(api):
    result = api.post(URL, STUDY).json()
    assert (result["method"], result["pfd_avg"]) == ("pds", pytest.approx(4.38e-3))


def test_a_logged_in_page_may_calculate(client_as):
    assert client_as("viewer").post(URL, STUDY, content_type="application/json").json()["sil"] == 2


def test_a_stranger_may_not(db):
    assert APIClient().post(URL, STUDY, format="json").status_code == 401


@pytest.mark.parametrize(
    ("query", "body"), [("?method=exact", SHARED), ("", {"study": SHARED, "method": "exact"})]
)
def test_the_method_is_in_the_query_or_the_body(api, query, body):
    assert api.post(URL + query, body).json()["pfd_avg"] == pytest.approx(2.215688e-2)


@pytest.mark.parametrize(
    ("query", "body", "field"),
    [
        ("", json.dumps(STUDY).replace("1e-06", "NaN"), "elements.A.lambda_du"),
        ("", json.dumps({"study": STUDY}).replace("1e-06", "true"), "study.elements.A.lambda_du"),
        ("", json.dumps(STUDY).replace('"test_hours"', '"lambda_du": 0, "test_hours"'), None),
        ("", json.dumps(STUDY).replace('"A"', '"\\ud800"'), "elements"),
        ("", json.dumps(STUDY | {"\ud800": 1}), "\\ud800"),
        ("", json.dumps(SHARED), "elements.A"),
        ("", json.dumps([STUDY]), None),
        ("", json.dumps({"study": STUDY, "method": {}}), "method"),
        ("", "{", "line 1, column 2"),
        ("?method=guess", json.dumps(STUDY), "method"),
        ("?metod=exact", json.dumps(STUDY), "metod"),
        ("?method=simulation&samples=1000000000", json.dumps(STUDY), "samples"),
    ],
    ids=lambda value: str(value)[:20].encode("ascii", "replace").decode(),
)
def test_a_refusal_has_the_usual_shape_and_names_the_field(api, query, body, field):
    response = api.post(URL + query, body, content_type="application/json")
    assert (response.status_code, response.json()["code"]) == (400, "invalid")
    assert [problem["field"] for problem in response.json()["problems"]] == [field]


def test_only_json_of_a_modest_size_is_read(api, settings):
    assert api.post(URL, "a=1", content_type="text/plain").status_code == 415
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 10
    assert api.post(URL, STUDY).status_code == 413


def test_a_third_slow_calculation_is_turned_away_while_quick_ones_go_on(api):
    with slow_turn(), slow_turn():
        response = api.post(URL, {"study": STUDY, "method": "simulation"})
        assert (response.status_code, response["Retry-After"]) == (429, "5")
        assert api.post(URL + "?method=exact", STUDY).status_code == 200
    for _ in range(3):
        assert api.post(URL + "?method=markov", SHARED).status_code == 400


def without_nulls(value):
    if isinstance(value, dict):
        return {key: without_nulls(inner) for key, inner in value.items() if inner is not None}
    return [without_nulls(inner) for inner in value] if isinstance(value, list) else value


@pytest.mark.parametrize(
    "body",
    [
        STUDY,
        CHAIN,
        REFERENCE[13],
        {"study": SHARED, "method": "all", "samples": 1000},
        REFERENCE[14] | {"intervals": True},
    ],
    ids=["study", "chain", "wrapper", "all", "intervals"],
)
def test_requests_and_responses_are_as_the_schema_describes(api, body):
    response = without_nulls(api.post(URL, body).json())
    assert Draft4Validator(schema.REQUEST).is_valid(body)
    assert Draft4Validator(schema.RESPONSE).is_valid(response)


def test_the_schema_describes_every_field():
    for kind, described in ((Element, schema.ELEMENT), (Study, schema.STUDY)):
        assert {field.name for field in fields(kind) if field.init} == set(described["properties"])
