import json
from argparse import ArgumentParser
from typing import Any

from calc.engine.inputs import listed
from calc.followup.doubts import DOUBTS
from sisapp.accounts.audit import COMMAND_LINE
from sisapp.core.commands import DatabaseCommand
from sisapp.core.formats import scientific
from sisapp.core.shapes import to_json
from sisapp.followup.doubts import services
from sisapp.followup.doubts.shapes import DoubtDetail
from sisapp.followup.status.services import current_status
from sisapp.register.services.facilities import facility_named


class Command(DatabaseCommand):
    help = "List a facility's doubts, after settling or reopening one if asked."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--facility", required=True, metavar="CODE")
        decision = parser.add_mutually_exclusive_group()
        decision.add_argument("--settle", choices=DOUBTS, metavar="DOUBT", help="A doubt's code.")
        decision.add_argument("--reopen", choices=DOUBTS, metavar="DOUBT")
        parser.add_argument("--sif", action="append", default=[], help="May be given many times.")
        parser.add_argument("--reason", default="", help="Required with --settle.")
        parser.add_argument("--json", action="store_true", help="Print JSON.")

    def handle(self, *args: Any, **options: Any) -> None:
        facility, sifs = facility_named(options["facility"]), options["sif"]
        if code := options["settle"]:
            reason = options["reason"]
            services.settle(
                facility=facility, actor=COMMAND_LINE, sifs=sifs, code=code, reason=reason
            )
        elif code := options["reopen"]:
            services.reopen(facility=facility, actor=COMMAND_LINE, sifs=sifs, code=code)
        doubts = [DoubtDetail.of(held) for held in services.doubts_of(current_status(facility))]
        if options["json"]:
            self.stdout.write(json.dumps(to_json(doubts), indent=1))
        else:
            self.stdout.write("\n".join(map(_line, doubts)) or "No SIF is in doubt.")


def _line(doubt: DoubtDetail) -> str:
    parts = [f"{doubt.sif} {doubt.code}: {'settled' if doubt.settlement else 'open'}"]
    if doubt.value is not None:
        parts.append(f"{scientific(doubt.value, doubt.limit)} against {scientific(doubt.limit)}")
    if doubt.references:
        parts.append(f"{doubt.resource} {listed(list(doubt.references))}")
    return "; ".join(parts)
