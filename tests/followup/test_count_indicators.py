"""The example plant on 2025-12-31, with records whose indicators are counted by hand."""

import json
from datetime import date

import pytest
from django.core.management import CommandError
from django.utils import timezone

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.followup.indicators import counting, services
from sisapp.followup.indicators.definitions import INDICATORS, Reading
from sisapp.followup.status.services import current_status
from sisapp.records.models import Bypass
from sisapp.records.services.review import review
from sisapp.register.models import Facility, IntervalChange, Tag
from sisapp.register.resources import RESOURCES
from tests.conftest import flat
from tests.followup.helpers import API, TODAY, command, fail

pytestmark = pytest.mark.usefixtures("go_to")


def save(facility, name, *rows):
    rows = [{"reference": f"{name} {row.values()}"[-90:], **row} for row in rows]
    RESOURCES[name].save(facility=facility, actor=COMMAND_LINE, rows=rows)


def record_tests(facility, tag, *days, **more):
    save(facility, "tests", *({"tag": tag, "date": day, "result": "pass", **more} for day in days))


def by_month(facility, code):
    periods = services.periods_on(timezone.localdate())[2:]
    if values := counting.counted(facility, periods, timezone.localdate()).get(code):
        return {period.start.month: value for period, value in zip(periods, values, strict=True)}
    facility.refresh_from_db()
    months = services.indicators_of(current_status(facility)).months
    return {month.period.start.month: month.readings[code].value for month in months}


def test_a_test_that_is_not_done_is_late_again_after_each_interval(plant):
    """These valves are tested every 6 months, which is 182 days."""
    record_tests(plant, "27-XSV-0001", "2024-09-10", "2025-03-11")  # on its due date
    record_tests(plant, "27-XSV-0002", "2024-09-10", "2025-03-12", "2025-09-01")  # a day late
    record_tests(plant, "27-XSV-0003", "2024-03-20")  # due 2024-09-18, 2025-03-19 and 2025-09-17
    record_tests(plant, "27-XSV-0003", "2025-03-01", leak_test=True)
    shares = by_month(plant, "tests_on_time")
    assert (shares[3], shares[9], shares[6]) == (pytest.approx(1 / 3), pytest.approx(1 / 3), None)


def test_a_longer_interval_does_not_undo_a_due_date_that_has_passed(plant):
    for tag, effective in ("27-XSV-0001", date(2025, 3, 1)), ("27-XSV-0002", date(2025, 4, 1)):
        change = {"effective": effective, "test_months": 12}
        IntervalChange.objects.create(tag=Tag.objects.get(tag=tag), **change)
        record_tests(plant, tag, "2024-09-10", "2025-08-01")
    shares = by_month(plant, "tests_on_time")
    assert (shares[3], shares[8]) == (0, 1)


def test_a_new_unit_starts_as_tested_and_is_no_test_on_time(plant):
    record_tests(plant, "27-XSV-0001", "2024-09-10", "2025-07-01")
    save(plant, "replacements", {"tag": "27-XSV-0001", "date": "2025-02-01"})
    shares = by_month(plant, "tests_on_time")
    assert (shares[2], shares[3], shares[7]) == (None, None, 1)


def test_a_repair_by_the_next_day_is_not_slow_where_no_repair_time_is_given(plant):
    fail(plant, "27-XSV-0010", "2025-09-01", repaired="2025-09-02")
    fail(plant, "27-XSV-0011", "2025-10-01", repaired="2025-10-03")
    slow = by_month(plant, "slow_repairs")
    assert (slow[9], slow[10]) == (0, 1)


def test_records_count_in_their_own_months(plant):
    why = {"reason": "Work", "compensating_measure": "Watch", "expires": "2025-07-02"}
    bypass = {"tag": "27-PST-0001", "date": "2025-06-29", "ended": "2025-07-02", "reference": "B"}
    save(plant, "bypasses", bypass | why)
    Bypass.objects.update(start_time="18:00")
    action = {"title": "Look", "date": "2025-01-05", "due": "2025-01-31", "closing_note": "Seen"}
    save(plant, "actions", action | {"closed": "2025-04-30"})
    trips = [("2025-05-01", "demand"), ("2025-05-31", "demand"), ("2025-06-01", "spurious")]
    save(plant, "demands", *({"sif": "SIF-029", "date": day, "kind": kind} for day, kind in trips))
    record_tests(plant, "27-XSV-0005", "2025-02-03", result="fail")
    record_tests(plant, "27-XSV-0005", "2025-04-03")
    valves = {"type": "Shutdown valve", "mrt_hours": 48}
    RESOURCES["types"].save(facility=plant, actor=COMMAND_LINE, rows=[valves])
    fail(plant, "27-XSV-0010", "2025-10-01", repaired="2025-10-03")
    fail(plant, "27-XSV-0011", "2025-10-01", repaired="2025-10-04")
    fail(plant, "27-XSV-0012", "2025-11-01", awaiting_repair=True)

    def counted(code):
        return {month: value for month, value in by_month(plant, code).items() if value}

    assert counted("hours_bypassed") == {6: 6 + 24, 7: 48}
    assert counted("overdue_actions") == {2: 1, 3: 1}
    assert (counted("demands"), counted("spurious_trips")) == ({5: 2}, {6: 1})
    assert counted("slow_repairs") == {10: 1, 11: 1}
    failed = by_month(plant, "failed_tests")
    assert (failed[2], failed[3], failed[4]) == (1, None, 0)


def test_a_report_awaits_review_from_when_it_came_until_it_was_reviewed(facility, go_to):
    go_to(date(2026, 2, 10))
    Facility.objects.update(changed_at=timezone.now())
    valve = {"tag": "XV", "type": "Shutdown valve", "installed": "2025-01-01", "test_months": 12}
    RESOURCES["tags"].save(facility=facility, actor=COMMAND_LINE, rows=[valve])
    first, _ = fail(facility, "XV", "2025-06-01"), fail(facility, "XV", "2025-07-01")
    go_to(date(2026, 4, 10))
    review(facility=facility, actor=COMMAND_LINE, reference=first.reference)
    waiting = by_month(facility, "awaiting_review")
    assert [waiting[month] for month in (1, 2, 3, 4)] == [None, 2, 2, 1]


def test_a_late_failure_report_corrects_the_months_after_it(plant):
    RESOURCES["sifs"].save(
        facility=plant,
        actor=COMMAND_LINE,
        rows=[{"sif": number, "retired": "2020-01-01"} for number in ("SIF-101", "SIF-112")],
    )
    assert set(by_month(plant, "sifs_on_target").values()) == {0}  # Met on paper does not count.
    command("settings", "records_to=2025-12-31")
    assert by_month(plant, "sifs_on_target")[11] == 0.5
    for number in 1, 2, 3:
        fail(plant, f"27-XSV-001{number}", "2025-11-01")
    shares = by_month(plant, "sifs_on_target")
    assert (shares[10], shares[11], shares[12]) == (0.5, 0, 0)


def test_the_managers_page_shows_direction_and_never_meets_a_target_without_records(
    plant, client_as
):
    days = ["2025-11-20", "2025-12-10", str(TODAY)]
    save(plant, "demands", *({"sif": "SIF-029", "date": day} for day in days))
    form = {"demands": "1", "failed_tests": "0", "tests_on_time": "95"}
    assert client_as("engineer").post("/f/NORTH/indicators/targets/", form).status_code == 302
    assert services.targets_of(plant) == {"demands": 1, "failed_tests": 0, "tests_on_time": 0.95}
    page = flat(client_as("viewer").get("/"))
    assert '<span class="badge warn">2</span>' in page
    assert '<div class="direction worse">worse</div>' in page
    assert page.count('<span class="badge warn">No records</span>') == 2
    assert "Hours bypassed" not in page
    assert "than 1" in flat(client_as("viewer").get("/f/NORTH/indicators/"))


def test_the_api_and_the_command_set_targets_and_give_the_same_figures(plant, api_as):
    targets = f"{API}/indicators/targets/"
    assert api_as("reporter").patch(targets, {"demands": 1}).status_code == 403
    refused = api_as("engineer").patch(targets, {"demands": 1, "tests_on_time": 95})
    assert [problem["field"] for problem in refused.json()["problems"]] == ["tests_on_time"]
    assert services.targets_of(plant) == {}
    assert api_as("engineer").patch(targets, {"demands": 1}).json()["demands"] == 1
    printed = json.loads(command("indicators", "--target", "sifs_on_target=1", "--json"))
    assert printed == api_as("viewer").get(f"{API}/indicators/").json()
    assert printed["last_30_days"]["sifs_on_target"]["met"] is False
    assert "demands: no records\n" in command("indicators", "--target", "demands=")
    with pytest.raises(CommandError, match="Unknown indicator"):
        command("indicators", "--target", "luck=1")


def test_with_a_worker_a_page_says_updating_and_the_task_finishes(
    plant, client_as, settings, monkeypatch
):
    current_status(plant)
    settings.REDIS_URL, sent = "a broker", []
    monkeypatch.setattr(services.jobs, "send", lambda task, *arguments: sent.append(arguments))
    assert "Updating." in client_as("viewer").get("/f/NORTH/indicators/").text
    while sent:
        services.work_out.run(*sent.pop())
    assert "Updating." not in client_as("viewer").get("/f/NORTH/indicators/").text


def test_a_value_that_misses_its_target_is_not_rounded_to_it():
    texts = [Reading(INDICATORS["tests_on_time"], share, 0.95).text for share in (0.948, 0.952)]
    assert texts == ["<\xa095\xa0%", "95\xa0%"]
