from datetime import timedelta

from axes.models import AccessAttempt
from django.db.models import F

from tests.accounts.conftest import logs_in, trail
from tests.conftest import PASSWORD


def lock(name):
    assert [logs_in(name, "wrong") for _ in range(5)] == [200, 200, 200, 200, 429]


def test_five_wrong_passwords_lock_that_name_at_that_address_only(user):
    user("viewer"), user("engineer")
    lock("viewer")
    assert logs_in("viewer") == 429
    assert logs_in("  viewer ") == logs_in("ｖiewer") == 429
    assert logs_in("viewer", address="127.0.0.2") == 302
    assert logs_in("engineer") == 302
    assert trail("viewer") == [("login page", "locked")]


def test_the_lock_ends_after_fifteen_minutes(user):
    user("viewer")
    lock("viewer")
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=14))
    assert logs_in("viewer") == 429
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=2))
    assert logs_in("viewer") == 302


def test_an_administrator_sees_the_lock_and_lifts_it(user, administrator):
    user("viewer")
    lock("viewer")
    assert "Locked" in administrator.get("/site/users/").text
    administrator.post("/site/users/viewer/", {"unlock": ""})
    assert logs_in("viewer") == 302
    assert trail("viewer")[-1] == ("root", "unlocked")


def test_a_name_that_is_no_account_is_locked_alike_and_stays_out_of_the_trail(db):
    lock("my password by mistake")
    assert trail("my password by mistake") == []
    assert "wrong" not in AccessAttempt.objects.get().post_data


def test_odd_names_are_refused_calmly(db):
    assert logs_in("a\0b") == logs_in("x" * 5000) == logs_in("") == 200


def test_the_catalogue_has_no_login_of_its_own(client, administrator):
    answer = client.post("/admin/login/?next=/admin/", {"username": "root", "password": PASSWORD})
    assert answer["Location"] == "/login/?next=/admin/"
    assert "_auth_user_id" not in client.session


def test_login_never_sends_anyone_to_another_site(client, user):
    user("viewer")
    form = {"username": "viewer", "password": PASSWORD, "next": "https://elsewhere.invalid/"}
    assert client.post("/login/", form)["Location"] == "/"


def test_pages_carry_a_policy_that_allows_no_outside_or_inline_script(client, db):
    policy = dict(
        part.split(" ", 1) for part in client.get("/login/")["Content-Security-Policy"].split("; ")
    )
    assert policy.get("script-src", policy["default-src"]) == "'self'"
    assert policy["frame-ancestors"] == "'none'"
