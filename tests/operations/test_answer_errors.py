import pytest
from django.db import OperationalError

from sisapp.register.models.facility import FacilityQuerySet

SHAPE = {"code", "detail", "problems"}


@pytest.fixture
def break_with(monkeypatch):
    def broken(error):
        def fail(*args):
            raise error

        monkeypatch.setattr(FacilityQuerySet, "open_to", fail)

    return broken


@pytest.mark.parametrize("path", ["/api/", "/api/v2/facilities/", "/api/v1/facilities/NORTH/no/"])
def test_an_unknown_api_address_answers_in_the_error_shape(client, db, path):
    for answer in client.get(path), client.post(path):
        assert (answer.status_code, answer.json().keys()) == (404, SHAPE)


def test_a_write_without_the_last_slash_is_refused_not_redirected_to_a_read(api_as):
    answer = api_as("reporter").post("/api/v1/facilities/NORTH/failures", {})
    assert answer.status_code == 404
    assert "slash" in answer.json()["detail"]


@pytest.mark.parametrize(
    ("error", "status", "code"),
    [
        (RuntimeError("internals"), 500, "server_error"),
        (OperationalError("internals"), 503, "unavailable"),
    ],
)
def test_a_server_error_shows_no_internals(api_as, client_as, break_with, error, status, code):
    api, browser = api_as("viewer"), client_as("viewer")
    api.raise_request_exception = browser.raise_request_exception = False
    break_with(error)
    answer, page = api.get("/api/v1/facilities/NORTH/"), browser.get("/f/NORTH/")
    assert (answer.status_code, page.status_code) == (status, status)
    assert (answer.json().keys(), answer.json()["code"]) == (SHAPE, code)
    assert "<h1>" in page.text
    assert "internals" not in answer.text + page.text


def test_an_unknown_host_name_says_what_to_set(client, db):
    answer = client.get("/login/", headers={"Host": "sis.example.org"})
    assert answer.status_code == 400
    assert "SISAPP_URL" in answer.text


@pytest.mark.parametrize("path", ["tags/a%00b/", "tags/?search=a%00b"])
def test_a_null_character_in_the_address_is_a_bad_request(api_as, path):
    answer = api_as("viewer").get(f"/api/v1/facilities/NORTH/{path}")
    assert (answer.status_code, answer.json().keys()) == (400, SHAPE)
