import pytest
from django.core.exceptions import PermissionDenied

from sisapp.core.errors import Refused
from sisapp.records.resources import FAILURES
from sisapp.register.resources import TAGS

API = "/api/v1/facilities/NORTH/"


def test_sending_a_voided_record_again_does_not_bring_it_back(desk):
    desk.report()
    FAILURES.void(**desk.by("engineer"), key="N1", reason="Wrong plant")
    assert desk.report("engineer", voided=False).void_reason == "Wrong plant"
    assert desk.du() == desk.queue() == []


def test_voiding_a_du_needs_a_reason(desk):
    desk.report()
    with pytest.raises(Refused, match="void_reason"):
        desk.report("engineer", voided=True)
    with pytest.raises(Refused, match="reason"):
        FAILURES.void(**desk.by("engineer"), key="N1", reason=" ")
    assert desk.du() == ["N1"]


def test_a_reporter_voids_a_harmless_report_but_only_asks_for_a_du(desk, client_as):
    desk.report()
    desk.report(reference="N2", failure_mode="ELU")
    client = client_as("reporter")
    asked = client.post("/f/NORTH/failures/N1/void/", {"reason": "Mistake"}, follow=True)
    client.post("/f/NORTH/failures/N2/void/", {"reason": "Mistake"})
    assert "still counts, until an engineer voids it" in asked.text
    assert desk.du() == desk.queue() == ["N1"]
    assert desk.get("N2").voided


def test_a_request_to_void_cannot_carry_a_du_out_of_the_service_time(desk):
    desk.report()
    with pytest.raises(Refused, match="before XV-1 was installed"):
        desk.report(voided=True, date="2010-01-01")


def test_only_an_engineer_restores_and_the_old_file_does_not_void_it_again(desk):
    cancelled = {"voided": True, "void_reason": "Cancelled"}
    desk.report()
    desk.report("engineer", **cancelled)
    with pytest.raises(PermissionDenied):
        FAILURES.restore(**desk.by("reporter"), key="N1", reason="It did fail")
    FAILURES.restore(**desk.by("engineer"), key="N1", reason="It did fail")
    desk.report("engineer", **cancelled)
    assert desk.du() == ["N1"]


def test_a_record_outside_its_tags_service_cannot_be_restored(desk):
    desk.report(voided=True)
    TAGS.save_one(**desk.by("engineer"), row={"tag": "XV-1", "removed": "2024-01-01"})
    with pytest.raises(Refused, match="after XV-1 was removed"):
        FAILURES.restore(**desk.by("engineer"), key="N1", reason="It did fail")


def test_a_tag_cannot_be_changed_so_that_its_failure_drops_out(desk):
    desk.report()
    for change in ({"removed": "2024-01-01"}, {"installed": "2025-06-01"}, {"type": "Relay"}):
        with pytest.raises(Refused, match="N1"):
            TAGS.save_one(**desk.by("engineer"), row={"tag": "XV-1", **change})


def test_the_api_voids_and_restores(desk, api_as):
    desk.test(reference="WO/1", result="pass")
    reporter, why = api_as("reporter"), {"reason": "Wrong day"}
    assert reporter.post(f"{API}void/tests/WO/1/", why).json()["voided"] is True
    assert reporter.post(f"{API}restore/tests/WO/1/", why).status_code == 403
    assert reporter.post(f"{API}void/tests/WO/2/", why).status_code == 404
    assert api_as("engineer").post(f"{API}restore/tests/WO/1/", why).json()["voided"] is False
