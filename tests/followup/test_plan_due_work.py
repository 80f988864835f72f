from datetime import UTC, datetime

import pytest
from django.utils import timezone

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.records.resources import TESTS
from sisapp.register.resources import TAGS, TYPES
from tests.conftest import flat

API = "/api/v1/facilities/NORTH"


@pytest.fixture(autouse=True)
def valves(facility, monkeypatch):
    """On 10 June 2025: A is overdue, B is due on 15 July, C on 31 August, and D was never tested.

    A, B and D are tested every 365 days, and C every 91. Each test takes four hours.
    """
    monkeypatch.setattr(timezone, "now", lambda: datetime(2025, 6, 10, 12, tzinfo=UTC))
    save = {"facility": facility, "actor": COMMAND_LINE}
    TYPES.save_one(**save, row={"type": "Shutdown valve", "test_effort_hours": 4})
    valve = {"type": "Shutdown valve", "installed": "2020-01-01", "test_months": 12, "area": "M10"}
    tags = [{"tag": "A"}, {"tag": "B", "area": "M20"}, {"tag": "C", "test_months": 3}, {"tag": "D"}]
    TAGS.save(**save, rows=[valve | tag for tag in tags])
    tested = {"A": "2024-05-01", "B": "2024-07-15", "C": "2025-06-01"}
    rows = [{"reference": t, "tag": t, "date": day, "result": "pass"} for t, day in tested.items()]
    TESTS.save(**save, rows=rows)


def test_the_due_list_takes_a_range_and_an_area(api_as):
    api = api_as("viewer")
    for query, tags in {
        "due_from=2025-07-15&due_to=2025-08-31": "BC",
        "due_from=2025-07-16&due_to=2025-08-30": "",
        "due_from=2025-06-01&due_to=2025-07-31": "ABD",
        "due_from=2025-04-01&due_to=2025-05-31": "A",
        "due_to=2025-12-31&area=m10": "ACD",
    }.items():
        listed = api.get(f"{API}/due-tests/?{query}").json()["results"]
        assert "".join(test["tag"] for test in listed) == tags, query


def test_the_months_count_next_tests_and_their_repeats(api_as):
    """C is repeated on 30 November, 1 March and 31 May."""
    api = api_as("viewer")
    months = api.get(f"{API}/due-months/").json()
    assert [m["next_tests"] for m in months] == [2, 1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0]
    assert [m["repeats"] for m in months] == [0, 0, 0, 0, 0, 1, 0, 0, 0, 1, 0, 1]
    assert sum(month["hours"] for month in months) == 7 * 4
    (march,) = api.get(f"{API}/due-months/?due_from=2026-03-01&due_to=2026-03-01").json()
    assert (march["repeats"], march["hours"]) == (1, 4)
    assert api.get(f"{API}/due-months/?due_from=9999-12-31").status_code == 400


def test_each_month_leads_to_as_many_tests_as_it_counts(client_as):
    client = client_as("viewer")
    table = client.get("/f/NORTH/due/months/").context["table"]
    for row in list(table.rows)[:3]:
        address = row.get_cell("first_day").split('"')[1].replace("&amp;", "&")
        assert len(client.get(address).context["table"].rows) == row.record.next_tests


def test_the_work_pack_goes_by_area_and_says_what_it_leaves_out(client_as):
    page = client_as("reporter").get("/f/NORTH/due/pack/?due_from=2025-07-01&due_to=2025-08-31")
    areas = {area: [str(job.test.tag) for job in jobs] for area, jobs in page.context["areas"]}
    assert areas == {"M10": ["C"], "M20": ["B"]}
    assert "about 8\xa0h of work" in flat(page)
    assert "2 more tests are overdue or never done" in flat(page)
