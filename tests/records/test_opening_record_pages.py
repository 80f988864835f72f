from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from sisapp.records.resources import BYPASSES, DEMANDS, FAILURES, OUTAGES, TESTS

TEXT = "<b>bold</b>"
KINDS = ["failures", "tests", "demands", "bypasses", "outages"]
LISTS = [*KINDS, "due", "due/achieved", "bad-actors", "demand-rates", "impaired"]


@pytest.fixture
def fill(desk, today):
    def with_records(*numbers):
        own = {
            FAILURES: {"tag": "XV-1", "failure_mode": "FTC", "awaiting_repair": True},
            TESTS: {"tag": "XV-2", "result": "fail"},
            DEMANDS: {"sif": "SIF-1", "result": "fail"},
            BYPASSES: {
                "tag": "PT-1",
                "expires": today,
                "reason": TEXT,
                "compensating_measure": TEXT,
            },
            OUTAGES: {"tag": "XY-1"},
        }
        for kind, values in own.items():
            rows = [
                {"reference": f"A/{n}", "date": today - timedelta(n), "description": TEXT, **values}
                for n in numbers
            ]
            kind.save(**desk.by("engineer"), rows=rows)

    return with_records


def test_empty_lists_say_what_to_do(facility, client_as):
    client = client_as("engineer")
    for name in (*LISTS, "review"):
        assert 'class="card empty"' in client.get(f"/f/NORTH/{name}/").text, name


def test_the_failure_form_says_when_there_is_no_tag_to_choose(facility, client_as):
    assert "has no tags yet" in client_as("reporter").get("/f/NORTH/new/failure/").text


def test_every_page_opens_and_shows_users_text_as_text(fill, client_as):
    fill(1, 2)
    client, outsider = client_as("engineer"), client_as("outsider")
    paths = [*LISTS, "review", "failures/A~2F1/effect"]
    paths += [f"{kind}/A~2F1{end}" for kind in KINDS for end in ("", "/edit", "/void", "/restore")]
    paths += [f"new/{word}" for word in ("failure", "test", "demand", "bypass", "outage")]
    for path in paths:
        page = client.get(f"/f/NORTH/{path}/")
        assert page.status_code == 200, path
        assert TEXT not in page.text, path
        assert outsider.get(f"/f/NORTH/{path}/").status_code == 404, path


@pytest.mark.parametrize("name", LISTS)
def test_every_list_sorts_by_each_column_and_exports_plain_values(fill, client_as, name):
    fill(1, 2)
    client = client_as("engineer")
    for column in client.get(f"/f/NORTH/{name}/").context["table"].columns:
        assert client.get(f"/f/NORTH/{name}/?sort=-{column.name}").status_code == 200
    exported = client.get(f"/f/NORTH/{name}/?export=csv").getvalue().decode()
    assert len(exported.splitlines()) > 1
    assert "class=" not in exported


def test_query_counts_do_not_grow_with_the_records(fill, client_as):
    client = client_as("engineer")

    def counts():
        client.get("/f/NORTH/due/")  # The first page after a change recomputes the status.
        by_page = {}
        for name in (*LISTS, "review"):
            with CaptureQueriesContext(connection) as queries:
                client.get(f"/f/NORTH/{name}/")
            by_page[name] = len(queries)
        return by_page

    fill(1, 2)
    few = counts()
    fill(*range(3, 12))
    assert counts() == few


def test_bad_actors_count_four_years_of_reports_that_are_not_voided(desk, api_as, client_as, today):
    for reference, tag, age, more in [
        ("N1", "XV-1", 10, {}),
        ("N2", "XV-1", 1461, {}),
        ("N3", "XV-1", 20, {"failure_mode": "SPO"}),
        ("N4", "XV-2", 30, {}),
        ("N5", "XV-2", 1462, {"failure_mode": "ELU"}),
        ("N6", "XV-2", 40, {"voided": True}),
    ]:
        desk.report(reference=reference, tag=tag, date=today - timedelta(age), **more)
    (actor,) = api_as("viewer").get("/api/v1/facilities/NORTH/bad-actors/").json()["results"]
    assert (actor["tag"], actor["reports"], actor["du"], actor["safe"]) == ("XV-1", 3, 2, 1)
    repeats, common = client_as("viewer").get("/f/NORTH/bad-actors/").text.split("Possible common")
    assert "/failures/N2/" in repeats
    assert "/failures/N4/" in common
