from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from sisapp.core import sheets
from sisapp.core.commands import DatabaseCommand
from sisapp.exchange.columns import FILE_KINDS
from sisapp.exchange.exporting import export_file
from sisapp.register.facilities import facility_named


class Command(DatabaseCommand):
    help = "Write a list as CSV or xlsx that import reads back."

    def add_arguments(self, parser: ArgumentParser) -> None:
        kinds = list(FILE_KINDS)
        parser.add_argument("kind", metavar="KIND", choices=kinds, help=", ".join(kinds))
        parser.add_argument("file", metavar="FILE", type=Path, help="Ends in .csv or .xlsx.")
        parser.add_argument("--facility", required=True, metavar="CODE")

    def handle(self, *args: Any, **given: Any) -> None:
        facility, path = facility_named(given["facility"]), given["file"]
        if (format_ := path.suffix.lower()[1:]) not in sheets.CONTENT_TYPES:
            raise CommandError("The file's name must end in .csv or .xlsx.")
        path.write_bytes(export_file(facility, FILE_KINDS[given["kind"]], format_))
