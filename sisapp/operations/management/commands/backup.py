import gzip
import os
import sys
import tempfile
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from sisapp.core.commands import DatabaseCommand
from sisapp.core.errors import Refused
from sisapp.operations.services.backup import read_header, write_backup

HEAD = "Keep the audit trail's head apart from the backup, for `sisapp verify --head`: {}"


class Command(DatabaseCommand):
    help = "Write everything to one file. It is consistent even while the server runs."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="Or - for standard output.")

    def prepare_database(self) -> None:
        """A backup changes nothing, and works before an upgrade's migrations too."""

    def handle(self, *args: Any, **options: Any) -> None:
        if options["file"] == "-":
            if head := write_backup(sys.stdout.buffer)[1]:
                self.stderr.write(HEAD.format(head), style_func=str)
            return
        path = Path(options["file"]).resolve()
        _check(path)
        # A backup that fails must not spoil the last one. Only its owner can read the new file.
        handle, draft = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
        try:
            with os.fdopen(handle, "wb") as file:
                rows, head = write_backup(file)
                file.flush()
                os.fsync(handle)
            os.replace(draft, path)
        finally:
            Path(draft).unlink(missing_ok=True)
        self.stdout.write(f"Wrote {rows:,} rows to {path}.")
        if head:
            self.stdout.write(HEAD.format(head))


def _check(path: Path) -> None:
    if not path.parent.is_dir():
        raise Refused(f"There is no folder {path.parent}.")
    if path.exists() and not path.is_file():
        raise Refused(f"{path} is not a file. Give the name of the file to write.")
    if path.exists() and path.stat().st_size:
        try:
            with gzip.GzipFile(path) as packed:
                read_header(packed)
        except Refused:
            raise Refused(f"{path} exists and is not a backup, so it was left alone.") from None
