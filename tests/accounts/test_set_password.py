import io
import re
from datetime import datetime, timedelta

import pytest
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.core.management import call_command

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import AuditEntry, Role
from sisapp.accounts.services.tokens import create_token
from tests.accounts.conftest import choose_password, logs_in, opens, secret_in, trail
from tests.conftest import PASSWORD

NEW = "another long phrase"


def change(client, old, new):
    form = {"old_password": old, "new_password1": new, "new_password2": new}
    return client.post("/account/password/", form).status_code


def test_changing_a_password_ends_other_sessions_and_is_audited(client_as):
    here, elsewhere = client_as("viewer"), client_as("viewer")
    assert change(here, PASSWORD, NEW) == 302
    assert (here.get("/").status_code, elsewhere.get("/").status_code) == (200, 302)
    assert (logs_in("viewer"), logs_in("viewer", NEW)) == (200, 302)
    assert trail("viewer") == [("viewer", "set password")]
    assert NEW not in str(list(AuditEntry.objects.values()))


@pytest.mark.parametrize(("old", "new"), [("wrong", NEW), (PASSWORD, "password1")])
def test_a_wrong_old_password_or_a_weak_new_one_changes_nothing(client_as, old, new):
    assert change(client_as("viewer"), old, new) == 200
    assert logs_in("viewer") == 302


def test_a_mailed_link_works_once_and_names_the_site_not_the_request(
    client, user, settings, mailoutbox
):
    settings.EMAIL_HOST, settings.SITE_URL = "localhost", "https://sis.example.org"
    user("viewer")
    answers = [
        client.post("/password/", {"email": email}, follow=True).text.count("on its way")
        for email in ("viewer@example.org", "nobody@example.org")
    ]
    assert answers == [1, 1]
    (mail,) = mailoutbox
    link = re.search(r"https://sis\.example\.org(/\S+)", mail.body)[1]
    assert choose_password(link, NEW)
    assert logs_in("viewer", NEW) == 302
    assert not choose_password(link, "yet another phrase")


def test_someone_who_never_chose_a_password_gets_a_link_unless_they_use_single_sign_on(
    client, administrator, settings, mailoutbox
):
    settings.EMAIL_HOST, settings.SITE_URL = "localhost", "https://sis.example.org"
    administrator.post("/site/new/user/", {"username": "late", "email": "late@example.org"})
    client.post("/password/", {"email": "late@example.org"})
    assert len(mailoutbox) == 1
    settings.OIDC_RP_CLIENT_ID = "sisapp"
    client.post("/password/", {"email": "late@example.org"})
    assert len(mailoutbox) == 1


def test_without_mail_the_page_says_whom_to_ask(client, user, mailoutbox):
    user("viewer")
    assert "Ask an administrator" in client.post("/password/", {"email": "viewer@example.org"}).text
    assert mailoutbox == []


def test_a_reset_by_an_administrator_ends_the_password_sessions_and_older_links(
    client_as, administrator
):
    viewer = client_as("viewer")
    first, second = (
        secret_in(administrator.post("/site/users/viewer/", {"reset": ""})) for _ in range(2)
    )
    assert (viewer.get("/").status_code, logs_in("viewer")) == (302, 200)
    assert not choose_password(first, NEW)
    assert choose_password(second, NEW)
    assert logs_in("viewer", NEW) == 302


@pytest.mark.parametrize(("ticked", "answer"), [({"tokens_too": "on"}, 401), ({}, 200)])
def test_a_reset_offers_to_revoke_the_tokens_too(user, administrator, ticked, answer):
    token = create_token(actor=COMMAND_LINE, user=user("viewer"), facility="", role=Role.VIEWER)
    assert 'name="tokens_too" checked' in administrator.get("/site/users/viewer/").text
    administrator.post("/site/users/viewer/", {"reset": "", **ticked})
    assert opens(token) == answer


def test_a_link_lasts_three_days(user, administrator, monkeypatch):
    user("viewer")
    link = secret_in(administrator.post("/site/users/viewer/", {"reset": ""}))
    later = datetime.now() + timedelta(days=3, minutes=1)
    monkeypatch.setattr(PasswordResetTokenGenerator, "_now", lambda self: later)
    assert not choose_password(link, NEW)


def test_the_command_sets_a_password_lifts_the_lock_and_is_audited(user, monkeypatch):
    user("viewer")
    assert [logs_in("viewer", "wrong") for _ in range(5)][-1] == 429
    monkeypatch.setattr("getpass.getpass", lambda prompt: NEW)
    call_command("changepassword", "viewer", stdout=io.StringIO())
    assert logs_in("viewer", NEW) == 302
    assert ("command line", "set password") in trail("viewer")
