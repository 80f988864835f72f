from argparse import ArgumentParser
from typing import Any

from django.http import Http404

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.core.commands import DatabaseCommand
from sisapp.core.errors import Refused
from sisapp.followup.reports.signing import countersign
from sisapp.register.inputs import by_key
from sisapp.register.services.facilities import facility_named


class Command(DatabaseCommand):
    help = "Countersign an issued follow-up report as “command line”. This cannot be undone."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("reference", help="Such as FR-0001.")
        parser.add_argument("--facility", required=True, metavar="CODE")
        parser.add_argument("--note", default="", help="It is printed on the first page.")

    def handle(self, *args: Any, **options: Any) -> None:
        facility, reference = facility_named(options["facility"]), options["reference"]
        try:
            report = by_key(facility.report_set.all(), reference)
        except Http404:
            raise Refused(f"{facility} has no follow-up report “{reference}”.") from None
        countersign(report=report, actor=COMMAND_LINE, note=options["note"])
        self.stdout.write(f"Countersigned {report}, for {report.start} to {report.end}.")
