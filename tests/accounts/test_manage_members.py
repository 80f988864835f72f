import pytest
from django.core.management import CommandError, call_command

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import AuditEntry, Role, User
from sisapp.accounts.services.tokens import create_token
from sisapp.accounts.services.users import add_user
from tests.accounts.conftest import choose_password, logs_in, opens, secret_in

NEW = "/f/NORTH/members/new/"


def roles(facility):
    return dict(facility.memberships.values_list("user__username", "role"))


def test_an_approver_gives_an_existing_user_a_role_and_gets_no_way_into_the_account(
    client_as, facility
):
    outsider = client_as("outsider")
    form = {"username": "Outsider", "role": "reporter", "email": "mine@example.org"}
    assert "has another address" in client_as("approver").post(NEW, form).text
    assert "outsider" not in roles(facility)
    added = client_as("approver").post(NEW, form | {"email": "Outsider@example.org"}, follow=True)
    assert "(outsider@example.org) was made on the command line" in added.text
    assert roles(facility)["outsider"] == "reporter"
    assert User.objects.get(username="outsider").email == "outsider@example.org"
    assert outsider.get("/f/NORTH/").status_code == 200
    assert AuditEntry.objects.first().changes == [("role", None, "reporter")]


def test_an_approver_adds_a_new_person_who_chooses_a_password(client_as, facility):
    form = {"username": "technician", "role": "reporter", "new": "on", "is_superuser": "on"}
    link = secret_in(client_as("approver").post(NEW, form))
    assert choose_password(link, "a phrase of my own")
    assert logs_in("technician", "a phrase of my own") == 302
    assert roles(facility)["technician"] == "reporter"
    assert not User.objects.get(username="technician").is_superuser


def test_a_mistyped_name_makes_no_account_and_a_taken_one_gives_no_link(client_as, user, facility):
    approver = client_as("approver")
    user("outsider")
    assert "No active account" in approver.post(NEW, {"username": "typo", "role": "viewer"}).text
    taken = approver.post(NEW, {"username": "outsider", "role": "viewer", "new": "on"})
    assert "Another account has this name" in taken.text
    assert (User.objects.count(), roles(facility)) == (2, {"approver": "approver"})


def test_an_account_that_a_colleague_made_gets_no_role_until_it_is_confirmed(
    client_as, actor, facility
):
    for name in "auditor", "manager":
        add_user(actor=actor("engineer"), username=name, email=f"{name}@example.org")
    auditor = User.objects.get(username="auditor")
    kept = create_token(actor=COMMAND_LINE, user=auditor, facility="", role=Role.APPROVER)
    approver = client_as("approver")
    form = {"username": "auditor", "role": "approver", "email": "auditor@example.org"}
    for sent in form, form | {"confirmed": "manager"}:
        page = approver.post(NEW, sent).text
        assert "was made by engineer on" in page
        assert f"which would work here: {kept[:12]}" in page
        assert 'type="checkbox" name="confirmed" value="auditor"' in page
        assert "confirmed that auditor is their account" in page
    with pytest.raises(CommandError, match="made by engineer"):
        call_command("token", "auditor", facility="NORTH", role="approver")
    assert "auditor" not in roles(facility)
    members = approver.post(NEW, form | {"confirmed": "auditor"}, follow=True)
    assert roles(facility)["auditor"] == "approver"
    assert "by engineer on" in members.text


def test_a_lower_role_holds_at_once(client_as):
    engineer = client_as("engineer")
    assert engineer.get("/f/NORTH/settings/").status_code == 200
    client_as("approver").post("/f/NORTH/members/role/engineer/", {"role": "viewer"})
    assert engineer.get("/f/NORTH/settings/").status_code == 403


def test_a_removed_member_is_shut_out_and_their_token_here_stays_dead(client_as, user):
    approver, viewer = client_as("approver"), client_as("viewer")
    here, anywhere = (
        create_token(actor=COMMAND_LINE, user=user("viewer"), facility=code, role=Role.VIEWER)
        for code in ("NORTH", "")
    )
    approver.post("/f/NORTH/members/role/viewer/", {"role": "viewer", "remove": ""})
    assert (viewer.get("/f/NORTH/").status_code, opens(anywhere)) == (404, 404)
    approver.post(NEW, {"username": "viewer", "role": "viewer"})
    assert (opens(here), opens(anywhere)) == (401, 200)


def test_the_only_approver_cannot_leave_the_facility_without_one(client_as, facility):
    answer = client_as("approver").post("/f/NORTH/members/role/approver/", {"role": "engineer"})
    assert "only approver" in answer.text
    assert roles(facility) == {"approver": "approver"}
