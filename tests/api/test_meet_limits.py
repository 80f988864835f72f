import json
from types import SimpleNamespace

import pytest

from sisapp.core import api_limits
from sisapp.core.api import Strict
from sisapp.records.models import ProofTest

URL = "/api/v1/facilities/NORTH/tests/"
WHAT_IF = "/api/v1/facilities/NORTH/what-if/"
TEST = {"reference": "WO-1", "tag": "XV-1", "date": "2024-01-01", "result": "pass"}


def send(api, text, address=URL):
    answer = api.post(address, text, content_type="application/json")
    return answer.status_code, answer.json().get("code")


def test_a_token_past_its_rate_waits_for_the_next_minute(api_as, settings, monkeypatch):
    settings.API_REQUESTS_PER_MINUTE = 2
    clock = SimpleNamespace(time=lambda: 615.0)
    monkeypatch.setattr(api_limits, "time", clock)
    api = api_as("viewer")
    *allowed, refused = (api.get(URL) for _ in range(3))
    assert [answer.status_code for answer in allowed] == [200, 200]
    assert (refused.status_code, refused["Retry-After"]) == (429, "45")
    assert (refused.json()["code"], refused.json()["problems"]) == ("throttled", [])
    assert api_as("viewer").get(URL).status_code == 200
    clock.time = lambda: 660.0
    assert api.get(URL).status_code == 200


def test_5000_rows_with_the_longest_descriptions_fit(api_as, valves):
    rows = [TEST | {"reference": n, "description": "x" * 5000} for n in range(5000)]
    api = api_as("reporter")
    assert "at most 5,000" in api.post(URL, [TEST] * 5001).json()["detail"]
    assert api.post(URL, rows).json()["added"] == 5000


@pytest.mark.parametrize("address", [URL, "/api/v1/calculations/"])
def test_a_body_over_32_mb_is_refused(api_as, valves, address):
    padded = json.dumps(TEST).ljust(32 * 2**20 + 1)
    assert send(api_as("reporter"), padded, address) == (413, "too_large")
    assert not ProofTest.objects.exists()


@pytest.mark.parametrize(
    "text", ["{", "[" * 100_000, '{"response_seconds": NaN}', b"\xff"], ids=range(4)
)
def test_what_is_not_json_is_refused(api_as, text):
    assert send(api_as("reporter"), text) == (400, "parse_error")


def test_half_a_character_can_be_quoted_in_an_error(api_as, valves):
    assert send(api_as("reporter"), json.dumps(TEST | {"\ud800": 1})) == (400, "invalid")


@pytest.fixture
def validated(monkeypatch):
    """Each object that a serializer began to validate."""
    seen, validate = [], Strict.to_internal_value
    monkeypatch.setattr(
        Strict, "to_internal_value", lambda self, data: seen.append(1) or validate(self, data)
    )
    return seen


@pytest.mark.parametrize(
    ("schedules", "words"),
    [("{}," * 900_000, "schedules: A list may hold at most 50,000"), ("{}," * 10**6, "Split it")],
    ids=["list", "values"],
)
def test_too_long_a_list_is_refused_before_it_is_validated(api_as, validated, schedules, words):
    body = f'{{"sif": "A", "schedules": [{schedules}{{}}]}}'
    answer = api_as("viewer").post(WHAT_IF, body, content_type="application/json")
    assert (answer.status_code, validated) == (400, [])
    assert words in answer.json()["detail"]


def test_an_answer_lists_1000_problems_and_the_other_rows_are_not_validated(api_as, validated):
    answer = api_as("viewer").post(WHAT_IF, {"sif": "A", "schedules": [{}] * 20_000}).json()
    assert (len(answer["problems"]), len(validated)) == (1000, 1002)
    assert "more problems than the first 1,000" in answer["detail"]
    assert len(api_as("reporter").post(URL, [{}] * 2000).json()["problems"]) == 1000
