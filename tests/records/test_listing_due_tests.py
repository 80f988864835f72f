from datetime import timedelta

import pytest

from sisapp.followup.status.services import status_json
from sisapp.records.resources import OUTAGES
from sisapp.register.models import IntervalChange

API = "/api/v1/facilities/NORTH/"


@pytest.fixture
def tested(desk, today):
    def days_ago(tag, *ages, **values):
        for age in ages:
            day = today - timedelta(age)
            desk.test(reference=f"{tag} {age}", tag=tag, date=day, result="pass", **values)

    return days_ago


def test_overdue_due_and_never_tested_with_partial_tests_apart(tested, api_as, client_as):
    tested("XV-1", 366)
    tested("XV-2", 100)
    listed = api_as("viewer").get(f"{API}due-tests/").json()["results"]
    assert [(test["tag"], test["kind"], test["state"]) for test in listed] == [
        ("XV-2", "partial", "overdue"),
        ("XV-1", "full", "overdue"),
        ("XV-2", "full", "later"),
        ("PT-1", "full", "never"),
    ]
    for query, tags in [("state=overdue", ["XV-1"]), ("state=overdue&kind=partial", ["XV-2"])]:
        table = client_as("viewer").get(f"/f/NORTH/due/?{query}").context["table"]
        assert [str(row.record.tag) for row in table.rows] == tags


def test_a_test_is_not_overdue_on_the_day_it_falls_due(tested, api_as, today):
    tested("XV-1", 365)
    (test,) = api_as("viewer").get(f"{API}due-tests/?state=soon").json()["results"]
    assert test["due"] == today.isoformat()


def test_an_out_of_service_period_stops_service_time_and_due_tests(desk, api_as, today):
    def valve_hours():
        populations = status_json(desk.facility)["populations"]
        return next(p["service_hours"] for p in populations if p["type"] == "Shutdown valve")

    before, period = (
        valve_hours(),
        {"reference": "O1", "tag": "XV-2", "date": today - timedelta(10)},
    )
    assert api_as("reporter").post(f"{API}outages/", period).status_code == 403
    OUTAGES.save_one(**desk.by("engineer"), row=period)
    assert before - valve_hours() == 240
    assert api_as("viewer").get(f"{API}due-tests/?search=XV-2").json()["count"] == 0


def test_the_achieved_interval_weighs_long_gaps_as_the_pfd_does(tested, api_as):
    tested("XV-1", 0, 365, 1095)
    tested("XV-1", 700, kind="partial")
    tested("XV-1", 701, voided=True)
    (valves,) = api_as("viewer").get(f"{API}achieved-intervals/").json()
    assert (valves["mean_months"], valves["longest_months"], valves["late"]) == (18, 24, True)
    assert valves["effective_months"] == pytest.approx((12**2 + 24**2) / 36)


def test_a_tag_that_is_no_longer_tested_does_not_look_fine(tested, api_as):
    tested("XV-1", 1095, 1460)
    (tag,) = api_as("viewer").get(f"{API}achieved-intervals/?type=Shutdown valve").json()
    assert (tag["tag"], tag["longest_months"]) == ("XV-1", 36)


def test_gaps_under_an_earlier_interval_are_left_out(site, tested, api_as, today):
    tested("XV-1", 0, 365, 1095)
    IntervalChange.objects.create(
        tag=site.tag_set.get(tag="XV-1"), effective=today - timedelta(400), test_months=18
    )
    (valves,) = api_as("viewer").get(f"{API}achieved-intervals/").json()
    assert (valves["in_force_months"], valves["effective_months"]) == (18, 12)


def test_the_achieved_intervals_and_the_status_agree_on_who_is_late(desk, tested, api_as):
    tested("XV-1", 0, 365, 730, 1095, 2100)  # Three good intervals forgive the old lapse.
    tested("PT-1", 0, 300)
    tested("XV-2", 0, 365, 730)
    tested("XV-2", 500, kind="partial")
    (sif,) = status_json(desk.facility)["sifs"]
    assert [late["tag"] for late in sif["late_tags"]] == ["PT-1"]
    api, address = api_as("viewer"), f"{API}achieved-intervals/"
    assert [row["late_tags"] for row in api.get(address).json()] == [1, 1]
    valves = api.get(f"{address}?type=Shutdown valve").json()
    assert [(row["tag"], row["effective_months"], row["late"]) for row in valves] == [
        ("XV-2", 12, True),
        ("XV-1", 12, False),
    ]
