import shutil
from datetime import timedelta
from types import SimpleNamespace

import pytest
from django.db import connection
from django.utils import timezone

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.followup.models import FacilityStatus
from sisapp.followup.models.alerts import AlertMail
from sisapp.followup.status.services import refresh
from sisapp.register.services.facilities import update_facility
from tests.operations.processes import free_port


@pytest.fixture
def minutes_ago(monkeypatch):
    """Run `action` as if it were that long ago, at about noon."""
    noon = timezone.localtime().replace(hour=12) + timedelta(1)
    monkeypatch.setattr(timezone, "now", lambda: noon)

    def then(minutes, action):
        with monkeypatch.context() as patch:
            patch.setattr(timezone, "now", lambda: noon - timedelta(minutes=minutes))
            action()

    return then


def edit(facility, years):
    values = {"mission_years": years}
    return lambda: update_facility(facility=facility, actor=COMMAND_LINE, values=values)


def health(client):
    answer = client.get("/healthz")
    return answer.status_code, answer.json()["lag_seconds"]


def test_a_change_after_a_quiet_morning_is_only_as_late_as_the_change(
    client, facility, minutes_ago
):
    minutes_ago(300, lambda: refresh(facility))
    assert health(client) == (200, 0)
    minutes_ago(1, edit(facility, 10))
    assert health(client) == (200, 60)


def test_a_stream_of_changes_does_not_hide_a_dead_worker(client, facility, minutes_ago, user):
    minutes_ago(300, lambda: refresh(facility))
    for minutes in 30, 20, 0:
        minutes_ago(minutes, edit(facility, minutes + 1))
    assert health(client) == (503, 1800)
    assert "NORTH" not in client.get("/healthz").text.upper()

    administrator = user("outsider")
    administrator.is_superuser = True
    administrator.save()
    client.force_login(administrator)
    assert "North platform</a> is 1" in client.get("/site/").text
    refresh(facility)
    assert health(client) == (200, 0)


def test_yesterday_s_status_lags_from_midnight(client, facility, minutes_ago):
    refresh(facility)
    FacilityStatus.objects.update(as_of=timezone.localdate() - timedelta(1))
    status, lag = health(client)
    assert status == 503
    assert 11 * 3600 <= lag <= 14 * 3600


def test_a_broker_that_does_not_answer_fails_the_check(client, db, settings):
    settings.REDIS_URL = f"redis://127.0.0.1:{free_port()}/0"
    answer = client.get("/healthz")
    assert answer.status_code == 503
    assert (answer.json()["database"], answer.json()["broker"]) == ("ok", "down")


@pytest.mark.django_db(transaction=True)
def test_a_database_that_takes_no_write_fails_the_check(client):
    assert client.get("/healthz").json()["storage"] == "ok"
    read_only = {"sqlite": "PRAGMA query_only = 1"}.get(connection.vendor)
    with connection.cursor() as cursor:
        cursor.execute(read_only or "SET default_transaction_read_only = on")
    answer = client.get("/healthz")
    connection.close()
    assert (answer.status_code, answer.json()["storage"]) == (503, "not writable")


def test_a_full_disk_fails_the_check(client, db, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda folder: SimpleNamespace(free=4096))
    expected = (503, "full") if connection.vendor == "sqlite" else (200, "ok")
    answer = client.get("/healthz")
    assert (answer.status_code, answer.json()["storage"]) == expected


@pytest.mark.parametrize(
    ("minutes", "expected"), [(1, (200, "ok")), (30, (200, "late")), (3000, (503, "failing"))]
)
def test_alert_mail_that_waits_shows_in_the_check(client, db, minutes, expected):
    now = timezone.now()
    AlertMail.objects.create(next_try=now, created_at=now - timedelta(minutes=minutes))
    answer = client.get("/healthz")
    assert (answer.status_code, answer.json()["mail"]) == expected
