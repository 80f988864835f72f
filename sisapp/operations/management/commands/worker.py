import os
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError

from sisapp.celery import app


class Command(BaseCommand):
    help = "Run a Celery worker, which keeps each facility's status up to date."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--beat", action="store_true", help="Also start the periodic sweep. One is enough."
        )
        parser.add_argument(
            "--concurrency", type=int, default=2, metavar="N", help="Processes. Default: 2."
        )

    def handle(self, *args: Any, **options: Any) -> None:
        if not settings.REDIS_URL:
            raise CommandError("Set REDIS_URL. Without it, `sisapp serve` does this work itself.")
        if os.name == "nt":
            raise CommandError("Celery does not run on Windows. Unset REDIS_URL and use `serve`.")
        if options["concurrency"] < 1:
            raise CommandError("--concurrency must be at least 1.")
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
