import json
from argparse import ArgumentParser
from typing import Any

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.core.commands import DatabaseCommand, assignment
from sisapp.core.errors import Refused
from sisapp.core.shapes import to_json
from sisapp.followup.indicators.services import indicators_of, set_targets
from sisapp.followup.indicators.shapes import FacilityIndicators
from sisapp.followup.status.services import current_status
from sisapp.register.services.facilities import facility_named


class Command(DatabaseCommand):
    help = "Show a facility's indicators for the last 30 days, or set their targets."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--facility", required=True, metavar="CODE")
        parser.add_argument(
            "--target",
            action="append",
            default=[],
            type=assignment,
            metavar="NAME=VALUE",
            help="Set a target first, such as tests_on_time=0.95. A blank value removes it.",
        )
        parser.add_argument("--json", action="store_true", help="Print JSON, with every month.")

    def handle(self, *args: Any, **options: Any) -> None:
        facility = facility_named(options["facility"])
        if targets := {name: _number(name, text) for name, text in options["target"]}:
            set_targets(facility=facility, actor=COMMAND_LINE, targets=targets)
        indicators = indicators_of(current_status(facility), by_month=options["json"], wait=True)
        if options["json"]:
            self.stdout.write(json.dumps(to_json(FacilityIndicators.of(indicators)), indent=1))
            return
        for name, reading in indicators.recent.items():
            words = ["no records" if reading.value is None else reading.text, reading.direction]
            if reading.target is not None:
                words.append(f"target {reading.target_text}: {'met' if reading.met else 'not met'}")
            self.stdout.write(f"{name}: {', '.join(filter(None, words))}".replace("\xa0", " "))


def _number(name: str, text: str) -> float | None:
    try:
        return float(text) if text else None
    except ValueError:
        raise Refused("Must be a number.", name) from None
