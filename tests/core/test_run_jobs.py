import os
import pickle
import threading
from datetime import date, timedelta
from types import SimpleNamespace

import numpy as np
import pytest
from django.db import connection
from django.utils import timezone

from sisapp.core import jobs
from sisapp.core.errors import Problem, Refused
from sisapp.core.jobs import runner, services
from sisapp.core.jobs.packing import pack, unpack
from sisapp.core.models import Job

pytestmark = pytest.mark.django_db(transaction=True)
runs = []


@jobs.job
def divide(top, bottom):
    runs.append(threading.current_thread())
    if top < 0:
        raise Refused("Must be positive.", "top")
    return top / bottom


@pytest.fixture
def no_worker(settings, monkeypatch):
    """A broker that takes every message and delivers none."""
    settings.REDIS_URL = "a broker"
    monkeypatch.setattr(services, "publish", lambda message: True)
    runs.clear()


def test_a_job_runs_once_in_a_thread_and_anyone_with_its_key_gets_the_result():
    runs.clear()
    assert jobs.result(jobs.start("half", divide, 1, bottom=2)) == 0.5
    services.run_job.run(str(Job.objects.get().pk))
    assert jobs.result(jobs.start("half", divide, 1, bottom=2)) == 0.5
    assert len(runs) == 1
    assert runs != [threading.current_thread()]


def test_a_refusal_reaches_the_caller_and_a_fault_only_the_log(caplog):
    with pytest.raises(Refused) as refusal:
        jobs.result(jobs.start("refused", divide, -1, 2))
    assert refusal.value.problems == [Problem("Must be positive.", "top")]
    assert str(refusal.value) == "top: Must be positive."
    with pytest.raises(jobs.JobFailed, match="log has the cause"):
        jobs.result(jobs.start("fault", divide, 1, 0))
    assert "ZeroDivisionError" in caplog.text


def test_a_job_dies_after_two_silences_and_can_be_started_again(no_worker):
    job = jobs.start("half", divide, 1, 2)
    for has_finished in False, True:
        Job.objects.update(state="running", checked_at=timezone.now() - timedelta(minutes=1))
        assert jobs.wait(job, 0) == has_finished
    with pytest.raises(jobs.JobFailed, match="stopped before it was finished"):
        jobs.result(job)
    assert jobs.start("half", divide, 1, 2).state == "waiting"


def test_a_slow_job_that_is_alive_is_not_taken_for_dead(monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(services, "HEARTBEAT_SECONDS", 0.01)
    monkeypatch.setattr(services, "SILENCE", timedelta(seconds=0.4))
    monkeypatch.setitem(services._functions, services._name(divide), lambda: release.wait(30))
    job = jobs.start("slow", divide)
    assert not jobs.wait(job, 1.2)
    release.set()
    assert jobs.result(job) is True


def test_a_request_does_the_work_itself_when_no_worker_comes(no_worker, monkeypatch):
    monkeypatch.setattr(services, "PATIENCE", timedelta(0))
    assert jobs.call(divide, 1, 4) == 0.25
    if connection.vendor == "postgresql":  # SQLite leaves the row to the sweep if it is busy.
        assert not Job.objects.exists()


def test_a_job_that_the_broker_refuses_runs_here_at_once(no_worker, monkeypatch):
    monkeypatch.setattr(services, "PATIENCE", timedelta(days=1))
    monkeypatch.setattr(services, "publish", lambda message: False)
    assert jobs.wait(jobs.start("half", divide, 1, 2), 30)


def test_the_sweep_repeats_a_lost_message_and_forgets_old_jobs(no_worker, monkeypatch):
    for key, age in ("lost", timedelta(minutes=1)), ("old", timedelta(days=2)):
        jobs.start(key, divide, 1, 2)
        jobs.named(key).update(created_at=timezone.now() - age)
    monkeypatch.setattr(services, "_hand_over", lambda job: services.run_job.run(str(job.pk)))
    services.tend_jobs()
    assert list(Job.objects.values_list("key", "state")) == [("lost", "done")]


def test_a_job_carries_plain_values_and_rows_but_no_code(facility):
    sent = [facility, Problem("Late", value=date(2025, 1, 1)), np.float64(0.5), timezone.now()]
    assert unpack(pack(sent)) == sent
    with pytest.raises(pickle.UnpicklingError, match="cannot carry"):
        unpack(pickle.dumps(os.getcwd))


def test_a_stream_of_equal_messages_is_published_as_a_few(monkeypatch):
    published, pauses, sending = [], [], threading.Event()
    monkeypatch.setattr(runner, "publish", lambda message: published.append(sending.wait()))
    monkeypatch.setattr(runner, "time", SimpleNamespace(monotonic=lambda: 0, sleep=pauses.append))
    monkeypatch.setattr(runner, "_repeat_at", {})
    message, lane = runner.Message(runner.sweep, ()), runner.Lane(runner._publish_sparingly)
    lane.put(message)
    while not pauses:  # The first message is on its way, so the rest must make a second one.
        sending.wait(0.001)
    for _ in range(100):
        lane.put(message)
    sending.set()
    lane.finish()
    assert (len(published), pauses) == (2, [0, 0.2])
