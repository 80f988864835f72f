from django.test import Client

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import AuditEntry, Role, Token, User
from sisapp.accounts.services.tokens import create_token
from sisapp.register.services.facilities import create_facility, set_role
from tests.accounts.conftest import opens, secret_in

SERVICE = "/f/NORTH/members/tokens/new/"


def may_rename(token):
    return Client().patch(
        "/api/v1/facilities/NORTH/",
        {"name": "Renamed"},
        "application/json",
        headers={"Authorization": f"Bearer {token}"},
    ).status_code == 200  # fmt: skip


def test_a_token_is_shown_once_stored_as_a_hash_and_revoked_by_its_owner(client_as):
    viewer = client_as("viewer")
    token = secret_in(viewer.post("/account/tokens/new/", {"label": "Script", "role": "viewer"}))
    assert opens(token) == 200
    kept = [*Token.objects.values(), *AuditEntry.objects.values(), *viewer.session.items()]
    assert token not in str(kept) + viewer.get("/account/tokens/").text
    viewer.post("/account/tokens/", {"revoke": token[:12]})
    assert opens(token) == 401
    assert "Revoked" in viewer.get("/account/tokens/").text


def test_a_token_does_no_more_than_its_own_role_nor_than_its_user(client_as):
    def token(name, role):
        return secret_in(client_as(name).post("/account/tokens/new/", {"role": role}))

    assert not may_rename(token("viewer", "approver"))
    assert not may_rename(token("approver", "reporter"))
    assert may_rename(token("engineer", "engineer"))


def test_nobody_makes_a_token_for_a_facility_that_is_not_theirs(client_as):
    form = {"facility": "NORTH", "role": "viewer"}
    assert client_as("outsider").post("/account/tokens/new/", form).context["form"].errors
    assert not Token.objects.exists()


def test_only_its_owner_its_facility_or_an_administrator_revokes_a_token(
    client_as, user, administrator
):
    south = create_facility(actor=COMMAND_LINE, values={"code": "SOUTH"})
    set_role(facility=south, actor=COMMAND_LINE, user=user("outsider"), role=Role.VIEWER)
    token = create_token(
        actor=COMMAND_LINE, user=user("outsider"), facility="SOUTH", role=Role.VIEWER
    )
    form, approver = {"revoke": token[:12]}, client_as("approver")
    for page in "/account/tokens/", "/f/NORTH/members/tokens/":
        assert token[:12] not in approver.get(page).text
        assert approver.post(page, form).status_code == 404
    assert opens(token, "/api/v1/facilities/SOUTH/") == 200
    administrator.post("/site/tokens/", form)
    assert opens(token, "/api/v1/facilities/SOUTH/") == 401


def test_an_approver_makes_a_service_account_and_changes_its_token(client_as):
    approver, form = client_as("approver"), {"username": "maintenance", "role": "engineer"}
    old, new = (secret_in(approver.post(SERVICE, form)) for _ in range(2))
    approver.post("/f/NORTH/members/tokens/", {"revoke": old[:12]})
    assert (opens(old), may_rename(new)) == (401, True)
    account = User.objects.get(username="maintenance")
    assert (account.is_service, account.has_usable_password()) == (True, False)


def test_an_approver_cannot_make_a_token_in_a_person_s_name(client_as, user):
    user("engineer")
    answer = client_as("approver").post(SERVICE, {"username": "engineer", "role": "engineer"})
    assert "Another account has this name" in answer.text
    assert not Token.objects.exists()


def test_a_token_opens_no_page(api_as):
    assert api_as("approver").get("/account/tokens/new/").status_code == 302
