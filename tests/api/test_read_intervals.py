from datetime import date, timedelta

import pytest
from django.utils import timezone

from sisapp.register.models import IntervalChange

ROOT = "/api/v1/facilities/NORTH/"


def day(days):
    return timezone.localdate() + timedelta(days)


@pytest.fixture
def read(api_as, valves):
    api = api_as("viewer")
    for revision, days, months in (("R1", -30, 18), ("R2", 5, 9), ("R3", 5, 24)):
        IntervalChange.objects.create(
            tag=valves[0], effective=day(days), test_months=months, revision=revision
        )
    return lambda name="intervals", **query: api.get(f"{ROOT}{name}/", query).json()


def months(page):
    return {row["tag"]: row["test_months"] for row in page["results"]}


def test_an_auxiliary_has_its_parents_interval_and_coming_changes(read):
    [solenoid] = read(tag="xy-1")["results"]
    assert (solenoid["parent"], solenoid["test_months"], solenoid["revision"]) == ("XV-1", 18, "R1")
    [coming] = solenoid["upcoming"]
    assert (coming["effective"], coming["test_months"], coming["revision"]) == (
        str(day(5)),
        24,
        "R3",
    )


@pytest.mark.parametrize(("days", "expected"), [(-31, 12), (-30, 18), (4, 18), (5, 24)])
def test_as_of_gives_another_days_intervals(read, days, expected):
    assert months(read(as_of=day(days))) == {"XV-1": expected, "XY-1": expected, "XV-2": 6}


def test_an_auxiliary_does_not_take_its_parents_partial_test(read):
    rows = read(as_of=day(-31))["results"]
    assert {r["tag"]: r["partial_test_months"] for r in rows} == {
        "XV-1": 3,
        "XY-1": None,
        "XV-2": None,
    }


def test_a_tag_is_found_by_its_maintenance_id(read):
    assert months(read(tag="4711")) == {"XV-1": 18}


@pytest.mark.parametrize(
    "query", [{"as_of": "soon"}, {"as_of": date(2025, 1, 1), "changed_since": "2025-01-01T00:00Z"}]
)
def test_a_wrong_day_is_refused(read, query):
    assert read(**query)["problems"][0]["field"] == "as_of"


@pytest.mark.parametrize("name", ["intervals", "tags"])
def test_an_interval_that_takes_effect_is_a_change_though_nobody_wrote(read, monkeypatch, name):
    since, now = read(name)["next_changed_since"], timezone.now()
    monkeypatch.setattr(timezone, "now", lambda: now + timedelta(3))
    assert months(read(name, changed_since=since)) == {}
    monkeypatch.setattr(timezone, "now", lambda: now + timedelta(6))
    changed = months(read(name, changed_since=since))
    assert (changed["XV-1"], changed.keys()) == (24, {"XV-1", "XY-1"})


def test_an_auxiliary_changes_with_its_parent(api_as, valves):
    api = api_as("engineer")
    since = api.get(f"{ROOT}intervals/").json()["next_changed_since"]
    api.patch(f"{ROOT}tags/XV-1/", {"test_months": 4})
    assert months(api.get(f"{ROOT}intervals/", {"changed_since": since}).json()) == {
        "XV-1": 4,
        "XY-1": 4,
    }


def test_many_tags_take_few_queries(api_as, plant, django_assert_max_num_queries):
    api = api_as("viewer")
    api.get(ROOT)  # A token's first request of the day also notes its use.
    with django_assert_max_num_queries(11):
        assert len(api.get(f"{ROOT}intervals/?page_size=1000").json()["results"]) == 231


def test_approving_and_cancelling_a_revision_both_reach_the_feed(api_as, valves):
    api = api_as("approver")
    schedules = [{"tag": "XV-2", "test_months": 3}]
    body = {"title": "Shorter", "reason": "Failures", "schedules": schedules, "effective": day(9)}
    reference = api_as("engineer").post(f"{ROOT}revisions/", body).json()["reference"]
    for decision, coming in (("approve", [3]), ("cancel", [])):
        since = api.get(f"{ROOT}intervals/").json()["next_changed_since"]
        api.post(f"{ROOT}revisions/{reference}/{decision}/", {"note": "Agreed"})
        [row] = api.get(f"{ROOT}intervals/", {"changed_since": since}).json()["results"]
        assert (row["test_months"], [each["test_months"] for each in row["upcoming"]]) == (
            6,
            coming,
        )
