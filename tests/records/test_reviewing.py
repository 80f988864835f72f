from datetime import date

import pytest

from sisapp.accounts.models import AuditEntry
from sisapp.core.errors import Refused
from sisapp.records.models import FailureReport
from sisapp.records.resources import TESTS
from sisapp.records.services.review import void_in_review

API = "/api/v1/facilities/NORTH/review/"
PAGE = "/f/NORTH/review/?report=N1&at=0"


def test_the_queue_puts_what_may_be_an_uncounted_du_first(desk, api_as):
    desk.report(reference="harmless", failure_mode="ELU", date="2021-01-01")
    desk.report(reference="detected", detection="Continuous condition monitoring")
    desk.report(reference="newer DU")
    desk.report(reference="older DU", date="2024-01-01")
    desk.report(reference="no mode", failure_mode=None)
    desk.report("engineer", reference="decided", classification="DU")
    listed = [report["reference"] for report in api_as("viewer").get(API).json()["results"]]
    assert listed == ["no mode", "older DU", "newer DU", "detected", "harmless"]


@pytest.mark.parametrize(
    ("sent", "decision"),
    [
        ({}, {"classification": "NA", "reason": "  "}),
        ({}, {"failure_mode": "ELU"}),
        ({"failure_mode": "ELU", "classification": "DU"}, {"classification": "NA"}),
        ({"failure_mode": None}, {"failure_mode": "FTC", "classification": "SU"}),
    ],
)
def test_taking_du_away_needs_a_reason(desk, sent, decision):
    desk.report(**sent)
    with pytest.raises(Refused, match="reason: Say why"):
        desk.review(**decision)
    assert desk.queue() == ["N1"]


def test_a_report_without_a_mode_needs_a_mode_of_its_group_or_a_class(desk):
    desk.report(failure_mode=None)
    for decision in ({}, {"failure_mode": "HIO"}, {"failure_mode": "???"}):
        with pytest.raises(Refused):
            desk.review(**decision)
    assert desk.review(failure_mode="LCP").counted_as == "DU"


def test_a_dangerous_mode_set_in_a_second_review_is_not_confirmed_as_harmless(desk):
    desk.report(failure_mode="OTH")
    desk.review()
    with pytest.raises(Refused, match="reason"):
        desk.review(failure_mode="FTC")


def test_the_api_records_the_decision_and_who_made_it(desk, api_as):
    desk.report()
    engineer = api_as("engineer")
    seen = engineer.get(API).json()["results"][0]["updated_at"]
    body = {"updated_at": seen, "classification": "NA", "reason": "Test rig", "common_cause": True}
    assert api_as("reporter").post(f"{API}N1/", body).status_code == 403
    assert engineer.post(f"{API}N1/", {"updated_at": seen, "class": "NA"}).status_code == 400
    assert engineer.post(f"{API}N9/", body).status_code == 404
    answer = engineer.post(f"{API}N1/", body).json()
    assert (answer["counted_as"], answer["common_cause"]) == ("NA", True)
    entry = AuditEntry.objects.get(action="reviewed")
    assert (entry.actor, entry.after["review_reason"]) == ("engineer", "Test rig")


def test_a_decision_on_a_report_that_changed_meanwhile_is_not_saved(desk, api_as, client_as):
    seen = desk.report(failure_mode="ELU").updated_at.isoformat()
    desk.report()
    decision = {"classification": "NA", "reason": "Only a weep"}
    answer = api_as("engineer").post(f"{API}N1/", {"updated_at": seen, **decision})
    assert "changed after you read it" in answer.json()["detail"]
    for extra in ({}, {"void": ""}):
        page = client_as("engineer").post(PAGE, {"seen": seen, **decision, **extra}, follow=True)
        assert "changed after you read it" in page.text
        assert page.context["form"]["classification"].value() == "DU"
    assert desk.du() == desk.queue() == ["N1"]


def test_voiding_a_duplicate_moves_its_test_and_keeps_its_du(desk, api_as):
    seen = desk.test().failure.updated_at
    desk.report(date="2025-03-03", failure_mode="OTH")
    desk.report(reference="N2", tag="XV-2", failure_mode="OTH")
    engineer = api_as("engineer")
    for wrong in ("T1-F", "N2", "N9"):
        answer = engineer.post(f"{API}T1-F/", {"updated_at": seen, "duplicate_of": wrong})
        assert answer.json()["problems"][0]["field"] == "duplicate_of"
    answer = engineer.post(f"{API}T1-F/", {"updated_at": seen, "duplicate_of": "N1"}).json()
    assert answer["void_reason"] == "Duplicate of N1."
    desk.report(date="2025-03-03", failure_mode="OTH")
    assert str(desk.test().failure) == "N1"
    assert desk.du() == ["N1"]
    assert TESTS.all(desk.facility).count() == 1


@pytest.mark.parametrize(
    ("repaired", "duplicate", "failed_on"),
    [
        ("2025-03-02", {"awaiting_repair": True}, [11, 20]),
        ("2025-03-02", {"repaired": "2025-03-15"}, [11]),
        ("2025-03-02", {}, []),
        ("2025-03-12", {"awaiting_repair": True}, [11]),
    ],
)
def test_voiding_a_duplicate_keeps_a_later_wait_for_repair_and_its_findings(
    desk, repaired, duplicate, failed_on
):
    desk.report(repaired=repaired)
    desk.report("engineer", reference="N2", date="2025-03-10", common_cause=True, **duplicate)
    void_in_review(**desk.by("engineer"), reference="N2", duplicate_of="N1")
    unrepaired = FailureReport.objects.unrepaired
    assert [day for day in (11, 20) if unrepaired(date(2025, 3, day))] == failed_on
    assert (desk.get().common_cause, desk.get().systematic) == (True, False)


@pytest.mark.parametrize("earlier", [{"repaired": "2025-03-02"}, {"awaiting_repair": False}])
def test_a_later_failed_test_still_impairs_after_its_report_is_voided_as_a_duplicate(desk, earlier):
    desk.report(**earlier)
    desk.test(date="2025-03-10")
    void_in_review(**desk.by("engineer"), reference="T1-F", duplicate_of="N1")
    assert desk.get().impairs


def test_a_viewer_sees_the_queue_and_cannot_decide(desk, client_as):
    seen = desk.report().updated_at.isoformat()
    page = client_as("viewer").get("/f/NORTH/review/?at=99")
    assert "N1" in page.text
    assert "Confirm" not in page.text
    assert client_as("reporter").post(PAGE, {"seen": seen}).status_code == 403
