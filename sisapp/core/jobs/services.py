"""Jobs: background work whose state and outcome are kept in the database."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import Any, ParamSpec, TypeVar
from uuid import uuid4

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import DatabaseError, OperationalError, connection
from django.db.models import QuerySet
from django.dispatch import receiver
from django.http import Http404
from django.utils import timezone
from django.utils.module_loading import import_string

from calc.engine.errors import StudyError
from sisapp.core.errors import Refused
from sisapp.core.jobs.packing import pack, unpack
from sisapp.core.jobs.runner import Lane, Message, publish, run_here, swept, task
from sisapp.core.models import Job
from sisapp.core.sqlite.locks import unless_busy

log = logging.getLogger(__name__)
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# The times are sisapp's choices. A running job shows that it is alive every few seconds, and is
# dead after two silences. One silence is not enough: on SQLite a long write holds up the heartbeat.
HEARTBEAT_SECONDS = 5.0
SILENCE = timedelta(seconds=20)
FATAL_SILENCES = 2
# A job that no worker has taken by then is run by the process that waits for it. It waits longer
# while other jobs are running, since the workers are then busy and not missing.
PATIENCE, PATIENCE_IF_BUSY = timedelta(seconds=10), timedelta(seconds=60)
KEPT_FOR = timedelta(days=1)

DIED = "The work stopped before it was finished, perhaps because the server restarted. Try again."
BUSY = "The database was busy or not available, so the work was not finished. Try again."
FAILED = "The server could not finish this. Its log has the cause."

_functions: dict[str, Callable[..., object]] = {}
# Jobs have threads of their own, so that a long job does not hold up the tasks. The threads also
# take the jobs that the broker does not.
_threads = Lane(run_here, threads=4)
_publisher = Lane(lambda message: None if publish(message) else _threads.put(message))


class JobFailed(Exception):
    """A job died, or met a fault that is not the user's. The message is for the user."""


def job(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Let a function run as a job. `packing` says what it may take and return."""
    _functions[_name(function)] = function
    return function


def call(
    function: Callable[Arguments, Result], /, *args: Arguments.args, **kwargs: Arguments.kwargs
) -> Result:
    """Return or raise what the function does. With a broker, a worker runs it."""
    if not settings.REDIS_URL or connection.in_atomic_block:
        return function(*args, **kwargs)
    started = start(uuid4().hex, function, *args, **kwargs)
    try:
        return result(started)
    finally:
        with unless_busy():
            _rows().filter(pk=started.pk).delete()


def start(
    key: str,
    function: Callable[Arguments, object],
    /,
    *args: Arguments.args,
    **kwargs: Arguments.kwargs,
) -> Job:
    """Start a job, unless one with this key is under way or done."""
    if (earlier := _rows().filter(key=key).first()) and not earlier.broken:
        return earlier
    if earlier:
        _rows().filter(pk=earlier.pk).delete()
    values = {"function": _name(function), "arguments": pack((args, kwargs))}
    started, is_new = _rows().get_or_create(key=key, defaults=values)
    if is_new and connection.in_atomic_block:  # No other thread could see the job or its data.
        run_job.run(str(started.pk))
    elif is_new:
        _hand_over(started)
    return started


def named(prefix: str) -> QuerySet[Job]:
    """The jobs whose key starts like this, newest first."""
    return _rows().filter(key__startswith=prefix).order_by("-created_at")


def wait(job: Job, seconds: float = math.inf) -> bool:
    """Bring `job` up to date until it has finished or the time is up. Says whether it has."""
    deadline, pause = time.monotonic() + seconds, 0.01
    while True:
        try:
            job.refresh_from_db(fields=["state", "checked_at", "silences", "seconds"])
        except Job.DoesNotExist:  # It broke, and somebody has started it again.
            job.state = Job.State.DIED
        if job.state == Job.State.WAITING and _has_waited_enough(job):
            _threads.put(Message(run_job, (str(job.pk),)))
        _note_silence(job)
        if job.finished or (left := deadline - time.monotonic()) <= 0:
            return job.finished
        time.sleep(min(pause := min(pause * 1.3, 0.25), left))


def result(job: Job) -> Any:
    """Wait for a job, then return or raise what its function did. Raises `JobFailed` too."""
    wait(job)
    packed = Job.objects.filter(pk=job.pk).values_list("outcome", flat=True).first()
    if not packed:
        raise JobFailed(DIED)
    if isinstance(outcome := unpack(packed), Exception):
        raise outcome
    return outcome


@task
def run_job(job_id: str) -> None:
    row = Job.objects.filter(pk=job_id)
    # A message that is delivered twice finds the work taken.
    waiting = row.filter(state=Job.State.WAITING)
    if not waiting.exists() or not waiting.update(
        state=Job.State.RUNNING, checked_at=timezone.now()
    ):
        return
    started = time.monotonic()
    with _heartbeat(row):
        state, outcome = _run(row.get())
        # This also corrects a job that was taken for dead.
        row.update(state=state, outcome=outcome, arguments=b"", seconds=time.monotonic() - started)


def _run(job: Job) -> tuple[Job.State, bytes]:
    try:
        if job.function.startswith("sisapp."):
            import_string(job.function)  # which registers it, if it is a job's function
        args, kwargs = unpack(job.arguments)
        return Job.State.DONE, pack(_functions[job.function](*args, **kwargs))
    except (Refused, StudyError, JobFailed, PermissionDenied, Http404) as refusal:
        return Job.State.FAILED, pack(refusal)
    except Exception as error:
        log.exception("The job %s failed.", job.function)
        message = BUSY if isinstance(error, OperationalError) else FAILED
        return Job.State.FAILED, pack(JobFailed(message))


@contextmanager
def _heartbeat(row: QuerySet[Job]) -> Iterator[None]:
    ended = threading.Event()

    def beat() -> None:
        while not ended.wait(HEARTBEAT_SECONDS):
            with suppress(DatabaseError):
                row.update(checked_at=timezone.now(), silences=0)
            connection.close()

    threading.Thread(target=beat, name="heartbeat", daemon=True).start()
    try:
        yield
    finally:
        ended.set()


def _has_waited_enough(job: Job) -> bool:
    waited = timezone.now() - job.created_at
    running = Job.objects.filter(state=Job.State.RUNNING)
    return waited > PATIENCE and (waited > PATIENCE_IF_BUSY or not running.exists())


def _note_silence(job: Job) -> None:
    if job.state != Job.State.RUNNING or timezone.now() - job.checked_at < SILENCE:
        return
    state = Job.State.DIED if job.silences + 1 >= FATAL_SILENCES else job.state
    unchanged = Job.objects.filter(pk=job.pk, state=job.state, checked_at=job.checked_at)
    with unless_busy():
        if unchanged.update(state=state, silences=job.silences + 1, checked_at=timezone.now()):
            job.state = state


@receiver(swept)
def tend_jobs(**kwargs: object) -> None:
    """Repeat lost messages, notice the jobs that died, and forget old ones."""
    now = timezone.now()
    for unfinished in _rows().filter(state__in=Job.UNFINISHED, created_at__lt=now - PATIENCE):
        _note_silence(unfinished)
        if unfinished.state == Job.State.WAITING:
            _hand_over(unfinished)
    if (old := _rows().filter(created_at__lt=now - KEPT_FOR)).exists():
        with unless_busy():
            old.delete()


def _hand_over(job: Job) -> None:
    (_publisher if settings.REDIS_URL else _threads).put(Message(run_job, (str(job.pk),)))


def _rows() -> QuerySet[Job]:
    return Job.objects.defer("arguments", "outcome")


def _name(function: Callable[..., object]) -> str:
    return f"{function.__module__}.{function.__qualname__}"
