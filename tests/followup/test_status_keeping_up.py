"""How the stored status follows the data."""

import threading
import time
from datetime import timedelta

import pytest
from django.db import connection
from django.utils import timezone

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.core import jobs
from sisapp.core.database import snapshot
from sisapp.followup import tasks
from sisapp.followup.models import FacilityStatus
from sisapp.followup.status.loading import load_plant
from sisapp.followup.status.services import (
    refresh,
    stale_facilities,
    stored_status,
)
from sisapp.followup.status.storing import compute, status_stored, store
from sisapp.records.resources import FAILURES


def report(facility, reference="F"):
    row = {
        "reference": reference,
        "tag": "27-XSV-0011",
        "date": "2025-11-01",
        "failure_mode": "FTC",
    }
    FAILURES.save_one(facility=facility, actor=COMMAND_LINE, row=row)


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture
def stored():
    """The revision of each status that is stored."""
    revisions = []

    def note(status, **kwargs):
        revisions.append(status.revision)

    status_stored.connect(note)
    yield revisions
    status_stored.disconnect(note)


@pytest.fixture
def queued(monkeypatch):
    sent = []
    monkeypatch.setattr(jobs, "send", lambda task, facility_id: sent.append(facility_id))
    return sent


def test_a_burst_of_writes_and_repeated_messages_need_one_recompute(plant, stored, queued):
    for reference in "ABC":
        report(plant, reference)
    for _ in range(3):
        tasks.recompute.run(plant.pk)
    assert (stored, queued) == ([plant.revision], [])


def test_an_old_result_never_replaces_a_newer_one(plant, stored):
    old = compute(plant)
    report(plant)
    yesterday, new = compute(plant, timezone.localdate() - timedelta(1)), compute(plant)
    assert [store(each) for each in (new, old, yesterday, new)] == [True, False, False, False]
    assert stored == [FacilityStatus.objects.get().revision] == [plant.revision]


def test_a_write_during_a_recompute_is_queued_again(plant, queued, monkeypatch):
    monkeypatch.setattr(tasks, "refresh", lambda facility: (refresh(facility), report(plant)))
    tasks.recompute.run(plant.pk)
    assert queued == [plant.pk]


@pytest.mark.parametrize("behind", [{"revision": 0}, {"as_of": "2025-01-01"}, {"version": "0"}])
def test_the_sweep_finds_a_status_behind_the_data_the_day_or_the_software(plant, queued, behind):
    refresh(plant)
    jobs.swept.send(None)
    assert queued == []
    FacilityStatus.objects.update(**behind)
    assert FacilityStatus.objects.get().stale
    jobs.swept.send(None)
    tasks.recompute.run(*queued)
    assert not FacilityStatus.objects.get().stale


def test_a_status_from_a_clock_that_ran_ahead_is_replaced(plant):
    store(compute(plant, timezone.localdate() + timedelta(400)))
    assert refresh(plant)
    assert not stale_facilities()


def test_a_page_waits_only_if_nothing_else_will_update_the_status(plant, settings):
    assert not stored_status(plant).stale
    report(plant, "A")
    assert not stored_status(plant).stale
    settings.REDIS_URL = "a broker"
    report(plant, "B")
    assert stored_status(plant).stale


def test_a_receiver_that_fails_undoes_the_storing(plant):
    def fail(**kwargs):
        raise RuntimeError

    status_stored.connect(fail)
    try:
        with pytest.raises(RuntimeError):
            refresh(plant)
    finally:
        status_stored.disconnect(fail)
    assert list(stale_facilities()) == [plant]
    assert not plant.sif_statuses.exists()


@pytest.mark.django_db(transaction=True)
def test_the_background_thread_catches_up_and_follows(plant):
    stop = jobs.start_background()
    try:
        eventually(lambda: not stale_facilities())
        report(plant)
        eventually(lambda: not stale_facilities())
    finally:
        stop()
    assert FacilityStatus.objects.get().revision == plant.revision


@pytest.mark.django_db(transaction=True)
def test_loading_sees_one_moment_and_holds_up_no_writer(plant):
    def write():
        report(plant)
        connection.close()

    with snapshot():
        before = load_plant(plant).failures
        (writer := threading.Thread(target=write)).start()
        writer.join(30)
        assert not writer.is_alive()
        assert load_plant(plant).failures == before
    assert len(load_plant(plant).failures) == len(before) + 1


@pytest.mark.django_db(transaction=True)
def test_a_write_does_not_wait_for_the_broker(plant, settings, monkeypatch, caplog):
    asked, give_up = threading.Event(), threading.Event()

    def hang(facility_id):
        asked.set()
        give_up.wait(30)
        raise TimeoutError

    monkeypatch.setattr(tasks.recompute, "delay", hang)
    settings.REDIS_URL = "a broker that hangs"
    report(plant)
    assert asked.wait(30)
    assert "took no message" not in caplog.text
    give_up.set()
    eventually(lambda: "took no message" in caplog.text)
