import sys
from argparse import ArgumentParser
from typing import Any

from sisapp.core.commands import DatabaseCommand
from sisapp.operations.services.backup import restore_backup


class Command(DatabaseCommand):
    help = "Load a backup into SQLite or PostgreSQL: all of it, or nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="Or - for standard input.")
        parser.add_argument(
            "--force", action="store_true", help="Replace everything that the database holds."
        )

    def prepare_database(self) -> None:
        """Restoring makes the tables itself."""

    def handle(self, *args: Any, **options: Any) -> None:
        with sys.stdin.buffer if options["file"] == "-" else open(options["file"], "rb") as file:
            rows, verdict = restore_backup(file, force=options["force"])
        self.stdout.write(f"Restored {rows:,} rows.")
        if verdict.faults:
            self.stderr.write("\n".join(["Warning: the backup was altered.", *verdict.faults]))
