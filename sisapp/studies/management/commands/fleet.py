import json
from argparse import ArgumentParser
from collections.abc import Iterator
from typing import Any

from sisapp.core.commands import DatabaseCommand, iso_date
from sisapp.core.formats import hours, number, scientific
from sisapp.core.shapes import to_json
from sisapp.register.models import Facility
from sisapp.studies.fleet.services import Fleet, fleet_of


class Command(DatabaseCommand):
    help = "Pool the failure rate of one equipment type over every facility that has it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--type", required=True, metavar="NAME")
        parser.add_argument("--as-of", type=iso_date, metavar="DATE", help="Default: today.")
        parser.add_argument("--json", action="store_true", help="Print JSON instead of text.")

    def handle(self, *args: Any, **options: Any) -> None:
        fleet = fleet_of(Facility.objects.all(), options["type"], options["as_of"])
        if options["json"]:
            self.stdout.write(json.dumps(to_json(fleet), indent=1, allow_nan=False))
        else:
            self.stdout.write("\n".join(_lines(fleet)))


def _lines(fleet: Fleet) -> Iterator[str]:
    yield f"{fleet.type} on {fleet.as_of}. Rates are DU failures per hour."
    width = max(len(member.facility) for member in fleet.facilities)
    for member in fleet.facilities:
        yield (
            f"{member.facility:<{width}} {member.du_failures:>4}"
            f" in {hours(member.examined_hours):>13}"
            f"  observed {scientific(member.lambda_observed)}"
            f" ({scientific(member.lower)} to {scientific(member.upper)})"
            f"  pooled {scientific(member.lambda_pooled)}"
        )
    if fleet.lambda_mean:
        fit = f", from a gamma distribution of shape {number(fleet.shape)} and {hours(fleet.hours)}"
        yield f"The fleet's mean is {scientific(fleet.lambda_mean)}{fit if fleet.shape else ''}."
    yield fleet.conclusion
    yield from fleet.warnings
