import io

import pytest
from django.core.management import call_command

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import AuditEntry, Role, User
from sisapp.accounts.services.tokens import create_token
from tests.accounts.conftest import choose_password, logs_in, opens, secret_in, trail
from tests.conftest import submit


def test_a_new_user_chooses_a_password_and_sees_no_facility_yet(administrator, facility, client):
    link = secret_in(administrator.post("/site/new/user/", {"username": "planner"}))
    assert choose_password(link, "a phrase of my own")
    client.post("/login/", {"username": "planner", "password": "a phrase of my own"})
    assert client.get("/f/NORTH/").status_code == 404
    assert trail("planner") == [("root", "added"), ("planner", "set password")]


@pytest.mark.parametrize(
    ("form", "field"),
    [
        ({"username": "VIEWER"}, "username"),
        ({"username": "command line"}, "username"),
        ({"username": "planner", "email": "Viewer@example.org"}, "email"),
    ],
)
def test_a_name_or_address_that_could_be_taken_for_another_is_refused(
    administrator, user, form, field
):
    user("viewer")
    assert list(administrator.post("/site/new/user/", form).context["form"].errors) == [field]
    assert User.objects.count() == 2


def test_switching_an_account_off_stops_its_session_password_and_tokens(
    administrator, client_as, user
):
    viewer = client_as("viewer")
    token = create_token(actor=COMMAND_LINE, user=user("viewer"), facility="", role=Role.VIEWER)
    assert (viewer.get("/").status_code, logs_in("viewer"), opens(token)) == (200, 302, 200)
    administrator.post("/site/users/viewer/", {"email": "viewer@example.org"})
    assert (viewer.get("/").status_code, logs_in("viewer"), opens(token)) == (302, 200, 401)
    assert AuditEntry.objects.first().changes == [("is_active", True, False)]


def test_the_only_administrator_cannot_step_down(administrator, user):
    assert "only administrator" in administrator.post("/site/users/root/", {"is_active": "on"}).text
    user("viewer")
    administrator.post("/site/users/viewer/", {"is_active": "on", "is_superuser": "on"})
    assert submit(administrator, "/site/users/root/", {"is_active": "on"}).status_code == 302
    assert administrator.get("/site/").status_code == 403
    assert administrator.get("/admin/").status_code == 302


def test_the_site_trail_has_accounts_and_facilities_and_a_facility_has_only_its_own(
    administrator, client_as
):
    administrator.post("/site/new/user/", {"username": "planner"})
    approver = client_as("approver")
    everything = administrator.get("/site/audit/?export=csv").text
    assert "planner" in everything
    assert "NORTH" in everything
    assert "planner" not in approver.get("/f/NORTH/audit/?export=csv").text


def test_an_administrator_made_by_command_is_audited(db):
    call_command(
        "createsuperuser", "--noinput", "--username=spare", "--email=", stdout=io.StringIO()
    )
    assert trail("spare") == [("command line", "added")]
