import json
from argparse import ArgumentParser
from typing import Any

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.core.commands import DatabaseCommand, assignment
from sisapp.core.errors import Refused
from sisapp.core.shapes import to_json
from sisapp.register.services.facilities import (
    SETTINGS,
    facility_named,
    settings_of,
    update_facility,
)


class Command(DatabaseCommand):
    help = "Show a facility's settings, after changing those that are given."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--facility", required=True, metavar="CODE")
        parser.add_argument(
            "changes",
            nargs="*",
            type=assignment,
            metavar="NAME=VALUE",
            help=f"A blank value gives the default. The names are: {', '.join(SETTINGS)}.",
        )
        parser.add_argument("--json", action="store_true", help="Print JSON.")

    def handle(self, *args: Any, **options: Any) -> None:
        facility = facility_named(options["facility"])
        if values := {name: _value(name, text) for name, text in options["changes"]}:
            update_facility(facility=facility, actor=COMMAND_LINE, values=values)
        settings = to_json(settings_of(facility))
        if options["json"]:
            self.stdout.write(json.dumps(settings, indent=1))
            return
        for name, value in settings.items():
            self.stdout.write(f"{name}={_text(value)}")


def _value(name: str, text: str) -> object:
    if name not in SETTINGS:
        raise Refused(f"Unknown setting. Use {', '.join(SETTINGS)}.", name)
    if name != "interval_months" or not text:
        return text
    try:
        return [float(months) for months in text.strip("[]").replace(",", " ").split()]
    except ValueError:
        raise Refused("Write numbers with commas between: 0.5,1,3,6,12.", name) from None


def _text(value: object) -> str:
    """As the command takes it back."""
    if isinstance(value, list):
        return ",".join(f"{months:g}" for months in value)
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
