"""Which servers and workers use the database, so that `restore` does not run under them.

It goes by rows and not by connections, which a pooler hides.
"""

import atexit
import os
import socket
import threading
import time
from contextlib import suppress
from datetime import timedelta

from django.db import DatabaseError, connection, transaction
from django.utils import timezone

from sisapp.core.sqlite.locks import unless_busy
from sisapp.operations.models import Process

# sisapp's choices. After a crash, `restore` watches for a little over two beats.
BEAT_SECONDS = 5.0
FORGOTTEN_AFTER = timedelta(hours=1)


def announce(command: str) -> None:
    """Keep a row for this process until it exits."""
    process = Process(name=f"sisapp {command} (process {os.getpid()} on {socket.gethostname()})")
    owner, ending = os.getpid(), threading.Event()

    def renew() -> None:
        with suppress(DatabaseError):  # /healthz reports that.
            process.seen_at = timezone.now()
            process.save()
            Process.objects.filter(seen_at__lt=process.seen_at - FORGOTTEN_AFTER).delete()
        connection.close()

    def keep_renewing() -> None:
        while not ending.wait(BEAT_SECONDS):
            renew()

    @atexit.register
    def leave() -> None:
        ending.set()
        if os.getpid() == owner:  # and not a process forked from it
            with suppress(DatabaseError), unless_busy():
                Process.objects.filter(pk=process.pk).delete()

    renew()
    threading.Thread(target=keep_renewing, name="presence", daemon=True).start()


def running_process() -> Process | None:
    """A process that renews its row while we watch. No two clocks are compared."""
    if Process._meta.db_table not in connection.introspection.table_names():
        return None
    with transaction.atomic():  # On SQLite this waits out a long write, which holds up renewals.
        before = dict(Process.objects.values_list("pk", "seen_at"))
    deadline = time.monotonic() + 2.2 * BEAT_SECONDS
    while before and time.monotonic() < deadline:
        time.sleep(BEAT_SECONDS / 20)
        for process in Process.objects.all():
            if process.seen_at != before.get(process.pk):
                return process
    return None
