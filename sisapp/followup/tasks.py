"""Keeping every stored status up to date: by Celery with a broker, by a thread without one.

A message says only "look at this facility", so one that is lost, repeated or late does no harm.
"""

import atexit
import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.db import close_old_connections, connection
from django.dispatch import Signal

from sisapp.celery import app
from sisapp.followup.status.services import background_running, refresh, stale_facilities
from sisapp.register.models import Facility

log = logging.getLogger(__name__)
# Sent every few seconds, for other work that must be tried again until it is done.
swept = Signal()
THREAD_SWEEP_SECONDS = 1.0
RETRY_SECONDS = 15.0
_LOCK_SPACE = 61511


@app.task
def recompute(facility_id: int) -> None:
    stale = stale_facilities().filter(pk=facility_id)
    with _claim(facility_id) as ours:
        if not ours or not (facility := stale.first()):
            return
        refresh(facility)
    # Messages that came meanwhile were dropped. Going to the back of the queue, rather than
    # looping, gives the other facilities their turn.
    if stale.exists():
        recompute.delay(facility_id)


@app.task
def sweep() -> None:
    """Repairs lost messages, and rolls each status on to the new day."""
    for facility_id in stale_facilities().values_list("pk", flat=True):
        recompute.delay(facility_id)
    swept.send_robust(None)


@contextmanager
def _claim(facility_id: int) -> Iterator[bool]:
    """Spares two workers the same work. The claim ends with the connection, so with the worker."""
    if connection.vendor != "postgresql":
        yield True
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(%s, %s)", [_LOCK_SPACE, facility_id])
        (ours,) = cursor.fetchone()
        try:
            yield ours
        finally:
            if ours:
                cursor.execute("SELECT pg_advisory_unlock(%s, %s)", [_LOCK_SPACE, facility_id])


class _Publisher:
    """Sends from a thread of its own, so that no write ever waits for the broker."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.waiting: set[int] = set()
        self.thread: threading.Thread | None = None

    def send(self, facility_id: int) -> None:
        with self.lock:
            self.waiting.add(facility_id)
            if not (self.thread and self.thread.is_alive()):
                self.thread = threading.Thread(target=self._run, name="publisher", daemon=True)
                self.thread.start()

    def finish(self) -> None:
        """A command gives its last message a moment before it exits."""
        if thread := self.thread:
            thread.join(0.5)

    def _run(self) -> None:
        while True:
            with self.lock:
                if not self.waiting:
                    self.thread = None
                    return
                facility_id = self.waiting.pop()
            try:
                recompute.delay(facility_id)
            except Exception as error:
                log.warning("The broker took no message (%s). The sweep will catch up.", error)


_publisher = _Publisher()
atexit.register(_publisher.finish)
_wake = threading.Event()


def on_facility_changed(facility: Facility, **kwargs: Any) -> None:
    if settings.REDIS_URL:
        _publisher.send(facility.pk)
    else:
        _wake.set()


def start_background() -> Callable[[], None]:
    """Start the thread that stands in for a worker. Returns a function that stops it."""
    stopping = threading.Event()
    thread = threading.Thread(target=_keep_up, args=[stopping], name="status", daemon=True)

    def stop() -> None:
        stopping.set()
        _wake.set()
        thread.join()

    background_running.set()
    thread.start()
    return stop


def _keep_up(stopping: threading.Event) -> None:
    retry_at: dict[int, float] = {}
    sweep_at = 0.0
    try:
        while not stopping.is_set():
            _wake.clear()
            started = time.monotonic()
            try:
                close_old_connections()
                _refresh_stale(retry_at)
                if started >= sweep_at:
                    sweep_at = started + RETRY_SECONDS
                    swept.send_robust(None)
            except Exception:
                log.exception("The database did not answer.")
                stopping.wait(RETRY_SECONDS)
            # Under a stream of writes, leave the pages most of the interpreter.
            stopping.wait(min((time.monotonic() - started) / 2, 0.5))
            _wake.wait(THREAD_SWEEP_SECONDS)
    finally:
        background_running.clear()
        connection.close()


def _refresh_stale(retry_at: dict[int, float]) -> None:
    for facility in stale_facilities():
        if time.monotonic() >= retry_at.get(facility.pk, 0):
            try:
                refresh(facility)
            except Exception:
                log.exception("The status of %s could not be computed.", facility)
                retry_at[facility.pk] = time.monotonic() + RETRY_SECONDS
