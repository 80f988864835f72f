from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import call_command
from django.utils import timezone
from rest_framework.test import APIClient

from sisapp.accounts.audit import COMMAND_LINE, Actor
from sisapp.accounts.models import Role, User
from sisapp.accounts.services.tokens import create_token
from sisapp.accounts.services.users import add_user
from sisapp.core.errors import Refused
from sisapp.followup.status.services import status_json
from sisapp.records.resources import BYPASSES, DEFERRALS, DEMANDS, TESTS
from sisapp.register.resources import SIFS, TAGS, TYPES
from sisapp.register.services.facilities import set_role, update_facility
from tests.conftest import flat

API = "/api/v1/facilities/NORTH"
BOSS = Actor("boss", "page", Role.APPROVER)


def day(offset):
    return timezone.localdate() + timedelta(offset)


@pytest.fixture
def late(facility):
    """Two valves in series (λ = 1e-6) that are tested yearly, and last were 380 days ago.

    They have served too briefly to have shown more than their design rate, which stays in use.
    """
    facility.keep_design_rate = True
    facility.save()
    save = {"facility": facility, "actor": COMMAND_LINE}
    TYPES.save_one(**save, row={"type": "Shutdown valve", "lambda_du": 1e-6})
    valve = {"type": "Shutdown valve", "installed": day(-400), "test_months": 12}
    TAGS.save(**save, rows=[valve | {"tag": tag} for tag in ("XV-1", "XV-2")])
    group = {"subsystem": "final", "voting": "1oo1", "channels": [["XV-1", "XV-2"]]}
    SIFS.save_one(**save, row={"sif": "S1", "name": "Inlet", "sil_target": 2, "groups": [group]})
    tests = [
        {"reference": t, "tag": t, "date": day(-380), "result": "pass"} for t in ("XV-1", "XV-2")
    ]
    TESTS.save(**save, rows=tests)
    return facility


def row(**values):
    why = {"reason": "No shutdown", "compensating_measure": "Weekly stroke"}
    return {"reference": "D1", "tag": "XV-1", "date": day(-20), "until": day(58), **why, **values}


def defer(facility, approve=True, **values):
    deferral = DEFERRALS.save_one(facility=facility, actor=COMMAND_LINE, row=row(**values))
    return (
        DEFERRALS.approve(facility=facility, actor=BOSS, key=str(deferral)) if approve else deferral
    )


def overdue(facility, as_of=None):
    return [test["tag"] for test in status_json(facility, as_of)["overdue_tests"]]


def test_an_approved_deferral_changes_the_lists_and_no_figure(late, api_as):
    before = status_json(late)
    assert api_as("reporter").post(f"{API}/deferrals/", row()).status_code == 201
    assert overdue(late) == ["XV-1", "XV-2"]
    assert api_as("engineer").post(f"{API}/deferrals/D1/approve/").status_code == 403
    answer = api_as("approver").post(f"{API}/deferrals/D1/approve/")
    assert answer.json()["approved_by"] == "approver"

    after = status_json(late)
    assert overdue(late) == ["XV-2"]
    assert (after["counts"]["overdue_tests"], after["counts"]["deferred_tests"]) == (1, 1)
    dates = {"due": str(day(-15)), "until": str(day(58))}
    assert after["deferred_tests"] == [{"tag": "XV-1", "kind": "full", **dates}]
    assert (after["sifs"], after["populations"]) == (before["sifs"], before["populations"])
    listed = api_as("viewer").get(f"{API}/due-tests/?state=deferred").json()["results"]
    assert [(test["tag"], test["deferred_to"]) for test in listed] == [("XV-1", str(day(58)))]


def test_a_deferral_holds_from_its_approval_to_its_last_day(late):
    defer(late)
    held = {offset: "XV-1" not in overdue(late, day(offset)) for offset in (-1, 0, 58, 59)}
    assert held == {-1: False, 0: True, 58: True, 59: False}


def test_a_deferral_covers_one_test_only(late):
    TAGS.save_one(facility=late, actor=COMMAND_LINE, row={"tag": "XV-1", "test_months": 1})
    defer(late)
    done = {"reference": "T", "tag": "XV-1", "date": day(-10), "result": "pass"}
    TESTS.save_one(facility=late, actor=COMMAND_LINE, row=done)
    assert "XV-1" in overdue(late, day(30))
    assert DEFERRALS.state(DEFERRALS.get(late, "D1")).word == "Test done"


@pytest.mark.parametrize(
    "edit", [{"until": day(300)}, {"tag": "XV-2"}, {"compensating_measure": "None"}]
)
def test_an_approval_falls_when_its_terms_are_edited(late, edit):
    defer(late)
    assert defer(late, approve=False).approved_by == "boss"
    assert defer(late, approve=False, **edit).approved_at is None
    assert overdue(late) == ["XV-1", "XV-2"]


def test_an_approval_does_not_come_back_with_a_restored_deferral(late):
    defer(late)
    for step in (DEFERRALS.void, DEFERRALS.restore):
        step(facility=late, actor=COMMAND_LINE, key="D1", reason="Second thoughts")
        assert overdue(late) == ["XV-1", "XV-2"]


def test_neither_a_request_nor_a_file_can_set_an_approval(late, api_as, tmp_path):
    forged = {"approved_by": "boss", "approved_at": f"{day(-1)}T12:00:00Z"}
    api = api_as("approver")
    assert api.post(f"{API}/deferrals/", row(**forged)).json()["approved_by"] == ""
    assert api.patch(f"{API}/deferrals/D1/", forged).json()["approved_at"] is None
    values = row(reference="D2", **forged)
    (path := tmp_path / "in.csv").write_text(
        ",".join(values) + "\n" + ",".join(map(str, values.values()))
    )
    call_command("import", "deferrals", str(path), "--facility", "NORTH")
    assert DEFERRALS.get(late, "D2").approved_at is None


def test_undoing_an_import_brings_the_approval_back_only_with_its_terms(late, tmp_path):
    defer(late)
    (path := tmp_path / "in.csv").write_text(f"reference,until\nD1,{day(300)}")
    call_command("import", "deferrals", str(path), "--facility", "NORTH")
    assert DEFERRALS.get(late, "D1").approved_at is None
    call_command("undo", "1", "--facility", "NORTH")
    deferral = DEFERRALS.get(late, "D1")
    assert (deferral.until, deferral.approved_by) == (day(58), "boss")


def test_nobody_who_wrote_or_changed_it_approves_it_even_through_a_token(late, actor, user):
    author = actor("approver")
    DEFERRALS.save_one(facility=late, actor=author, row=row())
    DEFERRALS.save_one(facility=late, actor=BOSS, row=row(reason="No vessel"))
    for person in (author, BOSS):
        with pytest.raises(Refused, match="another approver"):
            DEFERRALS.approve(facility=late, actor=person, key="D1")
    with pytest.raises(PermissionDenied):
        DEFERRALS.approve(facility=late, actor=actor("engineer"), key="D1")
    robot = User.objects.create(username="robot", is_service=True)
    set_role(facility=late, actor=COMMAND_LINE, user=robot, role=Role.APPROVER)
    token = create_token(actor=author, user=robot, facility="NORTH", role=Role.APPROVER)
    answer = APIClient().post(f"{API}/deferrals/D1/approve/", HTTP_AUTHORIZATION=f"Bearer {token}")
    assert (answer.status_code, "another approver" in answer.text) == (400, True)


@pytest.mark.parametrize("resource", [DEFERRALS, BYPASSES])
def test_an_approval_between_an_account_and_its_maker_says_so(late, actor, client_as, resource):
    maker = actor("approver")
    account = add_user(actor=maker, username="second", password="a long password")
    values = row()
    if resource is BYPASSES:
        update_facility(facility=late, actor=COMMAND_LINE, values={"bypass_permits": True})
        values["expires"] = values.pop("until")
    resource.save_one(facility=late, actor=Actor("second", "page", maker.role, account), row=values)
    page = resource.approve(facility=late, actor=maker, key="D1").get_absolute_url()
    assert "approver made the account second" in client_as("viewer").get(page).text


def test_the_effect_is_not_green_for_a_sif_that_is_in_doubt(late, api_as, client_as):
    failed = {"reference": "1", "sif": "S1", "date": day(-5), "result": "fail"}
    DEMANDS.save_one(facility=late, actor=COMMAND_LINE, row=failed)
    query = f"deferral-effect/?tag=XV-1&until={day(58)}"
    (sif,) = api_as("viewer").get(f"{API}/{query}").json()["sifs"]
    assert (sif["met_over_gap"], sif["status"]) == (True, "unverified")
    page = client_as("viewer").get(f"/f/NORTH/{query}").text
    assert ("Unverified" in page, "badge good" in page) == (True, False)


def test_the_page_approves_only_what_the_approver_read(late, client_as):
    approver, address = client_as("approver"), "/f/NORTH/deferrals/D1/"
    read = defer(late, approve=False).updated_at.isoformat()
    assert "1 deferral of a test waiting for approval" in approver.get("/f/NORTH/").text
    assert read in approver.get(address).text
    changed = defer(late, approve=False, until=day(400)).updated_at.isoformat()
    page = approver.post(f"{address}approve/", {"seen": read}, follow=True)
    assert "changed after you read it" in page.text
    assert "Goes past its limit" in page.text
    approver.post(f"{address}approve/", {"seen": changed})
    assert f"Deferred to {day(400)}" in flat(approver.get("/f/NORTH/due/"))


def test_the_effect_is_the_pfd_over_the_real_gap_with_the_other_deferrals(late, api_as, client_as):
    """By hand: λτ/2 for each valve, with τ = 8,760 h, or 438 days = 10,512 h when deferred."""
    query = f"deferral-effect/?tag=XV-1&until={day(58)}"
    effect = api_as("viewer").get(f"{API}/{query}").json()
    assert effect["gap_months"] == pytest.approx(14.4)
    (sif,) = effect["sifs"]
    assert (sif["now"], sif["over_gap"]) == pytest.approx((8.76e-3, 9.636e-3))
    assert sif["met_over_gap"]

    defer(late, tag="XV-2")
    (sif,) = api_as("viewer").get(f"{API}/{query}").json()["sifs"]
    assert (sif["over_gap"], sif["met_over_gap"]) == (pytest.approx(1.0512e-2), False)
    assert "Goes past its limit" in client_as("reporter").get(f"/f/NORTH/{query}").text
    assert api_as("viewer").get(f"{API}/deferral-effect/?tag=XV-1").status_code == 400
