"""Writing with retries, and reading what changed, while others write."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection
from django.utils import timezone

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import AuditEntry, Role
from sisapp.records.models import ProofTest
from sisapp.records.resources import TESTS
from sisapp.register.changes import change

URL = "/api/v1/facilities/NORTH/tests/"


def rows(*numbers):
    test = {"tag": "XV-1", "date": "2024-01-01", "result": "pass"}
    return [test | {"reference": f"WO-{number}"} for number in numbers]


def references(page):
    return [row["reference"] for row in page["results"]]


def on_own_connection(send, *args):
    try:
        return send(*args).json()
    finally:
        connection.close()


@pytest.mark.django_db(transaction=True)
def test_concurrent_retries_in_any_order_add_each_record_once(api_as, valves):
    batch = rows(*range(100))
    senders = [(api_as("reporter").post, URL, batch[::step]) for step in (1, -1) * 3]
    with ThreadPoolExecutor(6) as pool:
        answers = list(pool.map(lambda sender: on_own_connection(*sender), senders))
    assert sorted((a["added"], a["unchanged"]) for a in answers) == [(0, 100)] * 5 + [(100, 0)]
    assert ProofTest.objects.count() == AuditEntry.objects.filter(kind="tests").count() == 100


@pytest.mark.django_db(transaction=True)
def test_a_write_that_commits_after_a_read_is_in_the_next_one(api_as, facility, valves):
    api = api_as("reporter")
    api.post(URL, rows(1))
    with change(facility, COMMAND_LINE, Role.REPORTER), ThreadPoolExecutor() as pool:
        TESTS.save(facility=facility, actor=COMMAND_LINE, rows=rows(2))
        during = pool.submit(on_own_connection, api.get, URL).result()
    assert references(during) == ["WO-1"]
    after = api.get(URL, {"changed_since": during["next_changed_since"]}).json()
    assert references(after) == ["WO-2"]


def test_a_clock_that_is_set_back_hides_no_change(api_as, valves, monkeypatch):
    api, earlier = api_as("reporter"), timezone.now() - timedelta(hours=1)
    since = api.get(URL).json()["next_changed_since"]
    monkeypatch.setattr(timezone, "now", lambda: earlier)
    api.post(URL, rows(1))
    page = api.get(URL, {"changed_since": since}).json()
    assert references(page) == ["WO-1"]
    assert references(api.get(URL, {"changed_since": page["next_changed_since"]}).json()) == []


def test_changes_between_pages_skip_no_row_and_come_next_time(api_as, valves):
    api = api_as("reporter")
    api.post(URL, rows(1, 2, 3, 4))
    first = api.get(URL, {"page_size": 2, "date_to": "2024-01-01"}).json()
    api.patch(f"{URL}WO-1/", {"date": "2024-02-02"})
    second = api.get(first["next"]).json()
    assert (references(second), second["next"]) == (["WO-3", "WO-4"], None)
    later = api.get(URL, {"changed_since": second["next_changed_since"]}).json()
    assert references(later) == ["WO-1"]
    assert references(api.get(URL, {"page_size": 3, "page": 2}).json()) == ["WO-4"]


@pytest.mark.parametrize(
    ("moment", "status"), [("2024-01-01T00:00-18:56", 200), ("0001-01-01T00:00+05:00", 400)]
)
def test_an_odd_moment_is_read_or_refused(api_as, moment, status):
    assert api_as("viewer").get(URL, {"changed_since": moment}).status_code == status
