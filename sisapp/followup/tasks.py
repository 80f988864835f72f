"""Keeping every stored status up to date.

A message says only "look at this facility", so one that is lost, repeated or late does no harm.
"""

from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

from django.db import Error, connection, connections
from django.dispatch import receiver

from sisapp.core import jobs
from sisapp.followup.status.services import refresh, stale_facilities
from sisapp.register.changes import facility_changed
from sisapp.register.models import Facility

_LOCK_SPACE = 61511  # Any number will do that other programs in the database do not use.


@jobs.task
def recompute(facility_id: int) -> None:
    stale = stale_facilities().filter(pk=facility_id)
    with _claim(facility_id) as ours:
        if not ours or not (facility := stale.first()):
            return
        refresh(facility)
    # Messages that came meanwhile were dropped. Going to the back of the queue, rather than
    # looping, gives the other facilities their turn.
    if stale.exists():
        jobs.send(recompute, facility_id)


@receiver(facility_changed)
def recompute_changed(facility: Facility, **kwargs: object) -> None:
    jobs.send(recompute, facility.pk)


@receiver(jobs.swept)
def recompute_stale(**kwargs: object) -> None:
    """Repairs lost messages, and rolls each status on to the new day."""
    for facility_id in stale_facilities().values_list("pk", flat=True):
        jobs.send(recompute, facility_id)


@contextmanager
def _claim(facility_id: int) -> Iterator[bool]:
    """Spares two workers the same work.

    The lock belongs to a transaction on a connection of its own, so it ends with the worker. A
    session's lock would stay behind on whichever connection a pooler had lent for it.
    """
    if connection.vendor != "postgresql":
        yield True
        return
    with closing(connections.create_connection("default")) as holder, holder.cursor() as cursor:
        cursor.execute("BEGIN")
        try:
            cursor.execute("SELECT pg_try_advisory_xact_lock(%s, %s)", [_LOCK_SPACE, facility_id])
            yield cursor.fetchone()[0]
        finally:
            with suppress(Error):  # If the connection is lost, so is the lock.
                cursor.execute("ROLLBACK")
