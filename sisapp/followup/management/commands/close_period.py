from argparse import ArgumentParser
from typing import Any

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.core.commands import DatabaseCommand, iso_date
from sisapp.core.formats import scientific
from sisapp.followup.periods.services import close_period
from sisapp.register.services.facilities import facility_named


class Command(DatabaseCommand):
    help = "End a population's observation period. Its result becomes the next period's prior."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--facility", required=True, metavar="CODE")
        parser.add_argument("--type", required=True, help="the equipment type")
        parser.add_argument("--date", required=True, type=iso_date, help="the period's last day")

    def handle(self, *args: Any, **options: Any) -> None:
        closed = close_period(
            facility=facility_named(options["facility"]),
            actor=COMMAND_LINE,
            type_name=options["type"],
            end=options["date"],
        )
        self.stdout.write(
            f"Closed the period of {closed.type} on {closed.end}: {closed.service_hours:,.0f} h "
            f"in service, {closed.du_failures} DU. The next starts from "
            f"{scientific(closed.lambda_updated)} per hour."
        )
