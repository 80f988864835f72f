from argparse import ArgumentParser
from datetime import date
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from sisapp.core import sheets
from sisapp.core.commands import DatabaseCommand, iso_date
from sisapp.exchange.services.columns import file_resources
from sisapp.exchange.services.exporting import export_file
from sisapp.exchange.services.status import status_workbook
from sisapp.register.inputs import named
from sisapp.register.models import Facility
from sisapp.register.resources import SIFS
from sisapp.register.services.facilities import facility_named
from sisapp.studies.open_psa.services import tree_of_sif, tree_of_study
from sisapp.studies.saved.services import STUDIES


class Command(DatabaseCommand):
    help = "Write a list as CSV or xlsx, the status as xlsx, or a fault tree."

    def add_arguments(self, parser: ArgumentParser) -> None:
        names = [*file_resources(), "status", "open-psa"]
        parser.add_argument("kind", metavar="KIND", choices=names, help=", ".join(names))
        parser.add_argument(
            "file", metavar="FILE", type=Path, help="Ends in .csv or .xlsx; for open-psa, .xml."
        )
        parser.add_argument("--facility", required=True, metavar="CODE")
        parser.add_argument("--as-of", type=iso_date, metavar="DATE", help="For the status.")
        subject = parser.add_mutually_exclusive_group()
        subject.add_argument("--sif", metavar="NUMBER", help="For open-psa.")
        subject.add_argument("--study", metavar="REFERENCE", help="For open-psa: a saved study.")

    def handle(self, *args: Any, **given: Any) -> None:
        facility, path = facility_named(given["facility"]), given["file"]
        if given["kind"] == "open-psa":
            path.write_bytes(_fault_tree(facility, given["sif"], given["study"], given["as_of"]))
            return
        if given["sif"] or given["study"]:
            raise CommandError("--sif and --study are for open-psa only.")
        resource, format_ = file_resources().get(given["kind"]), path.suffix.lower()[1:]
        if format_ not in (formats := list(sheets.CONTENT_TYPES) if resource else ["xlsx"]):
            raise CommandError(f"The file's name must end in .{' or .'.join(formats)}.")
        if resource is None:
            path.write_bytes(status_workbook(facility, given["as_of"]))
        elif given["as_of"]:
            raise CommandError("--as-of is for the status only.")
        else:
            path.write_bytes(export_file(facility, resource, format_))


def _fault_tree(
    facility: Facility, sif: str | None, study: str | None, as_of: date | None
) -> bytes:
    if as_of:
        raise CommandError("--as-of is for the status only.")
    if sif:
        return tree_of_sif(named(SIFS, facility, sif)).xml.encode()
    if study:
        return tree_of_study(named(STUDIES, facility, study)).xml.encode()
    raise CommandError("Name what to export, with --sif or --study.")
