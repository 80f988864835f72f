from argparse import ArgumentParser
from typing import Any

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.core.commands import DatabaseCommand
from sisapp.records.services.credit import credit_demand
from sisapp.register.services.facilities import facility_named


class Command(DatabaseCommand):
    help = "Credit a successful demand or trip as a partial test of the tags that acted."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("reference", metavar="REFERENCE", help="Of the demand or trip.")
        parser.add_argument("--facility", required=True, metavar="CODE")

    def handle(self, *args: Any, **options: Any) -> None:
        facility = facility_named(options["facility"])
        demand = credit_demand(facility=facility, actor=COMMAND_LINE, key=options["reference"])
        tags = ", ".join(demand.acted_tags)
        self.stdout.write(f"{demand} is credited as a partial test of {tags}.")
