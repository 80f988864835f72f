from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from sisapp.core import sheets
from sisapp.core.commands import DatabaseCommand, iso_date
from sisapp.exchange.services.columns import file_resources
from sisapp.exchange.services.exporting import export_file
from sisapp.exchange.services.status import status_workbook
from sisapp.register.services.facilities import facility_named


class Command(DatabaseCommand):
    help = "Write a list as CSV or xlsx that import reads back, or the status as xlsx."

    def add_arguments(self, parser: ArgumentParser) -> None:
        names = [*file_resources(), "status"]
        parser.add_argument("kind", metavar="KIND", choices=names, help=", ".join(names))
        parser.add_argument("file", metavar="FILE", type=Path, help="Ends in .csv or .xlsx.")
        parser.add_argument("--facility", required=True, metavar="CODE")
        parser.add_argument("--as-of", type=iso_date, metavar="DATE", help="For the status.")

    def handle(self, *args: Any, **given: Any) -> None:
        facility, path = facility_named(given["facility"]), given["file"]
        resource, format_ = file_resources().get(given["kind"]), path.suffix.lower()[1:]
        if format_ not in (formats := list(sheets.CONTENT_TYPES) if resource else ["xlsx"]):
            raise CommandError(f"The file's name must end in .{' or .'.join(formats)}.")
        if resource is None:
            path.write_bytes(status_workbook(facility, given["as_of"]))
        elif given["as_of"]:
            raise CommandError("--as-of is for the status only.")
        else:
            path.write_bytes(export_file(facility, resource, format_))
