import os
import socket
from argparse import ArgumentParser
from contextlib import suppress
from typing import Any

from celery.signals import worker_ready
from django.conf import settings
from django.core.management import CommandError
from django.db import DatabaseError, connection
from kombu.exceptions import OperationalError
from redis import RedisError

from sisapp.celery import app
from sisapp.core.commands import DatabaseCommand, refuse_newer_database
from sisapp.operations.services.broker import sweep_is_running
from sisapp.operations.services.presence import announce


class Command(DatabaseCommand):
    help = "Run a Celery worker, which does the site's background work."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--beat", action="store_true", help="Also start the periodic sweep. One is enough."
        )
        parser.add_argument(
            "--concurrency", type=int, default=2, metavar="N", help="Processes. Default: 2."
        )
        parser.add_argument(
            "--check",
            action="store_true",
            help="Start nothing. Fail unless a worker on this machine answers and, with --beat, "
            "the sweep is running.",
        )

    def prepare_database(self) -> None:
        """`serve` migrates, and a worker may start before it or before the database."""

    def handle(self, *args: Any, **options: Any) -> None:
        if not settings.REDIS_URL:
            raise CommandError("Set REDIS_URL. Without it, `sisapp serve` does this work itself.")
        if os.name == "nt":
            raise CommandError("Celery does not run on Windows. Unset REDIS_URL and use `serve`.")
        if options["concurrency"] < 1:
            raise CommandError("--concurrency must be at least 1.")
        if options["check"]:
            _check(options["beat"])
            return
        with suppress(DatabaseError):
            refuse_newer_database()
        connection.close()
        # Not earlier: the worker's processes must not inherit a connection to the database.
        worker_ready.connect(lambda **kwargs: announce("worker"), weak=False)
        app.worker_main(
            [
                "worker",
                f"--hostname=sisapp-{os.getpid()}@%h",
                f"--concurrency={options['concurrency']}",
                f"--loglevel={settings.LOG_LEVEL}",
                "--without-mingle",
                "--without-gossip",
                "--without-heartbeat",
                *(["--beat"] if options["beat"] else []),
            ]
        )


def _check(beat: bool) -> None:
    try:
        swept = sweep_is_running()
        replies = app.control.ping(timeout=2)
    except (RedisError, OperationalError) as error:
        raise CommandError(f"The broker did not answer: {error}") from None
    if not any(name.endswith(f"@{socket.gethostname()}") for reply in replies for name in reply):
        raise CommandError("No worker on this machine answered.")
    if beat and not swept:
        raise CommandError("The sweep has not run in the last minute.")
