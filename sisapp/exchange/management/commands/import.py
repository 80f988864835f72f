import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError
from django.db import transaction

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.core.commands import DatabaseCommand
from sisapp.exchange.api import ImportSummarySerializer
from sisapp.exchange.reading.base import MAX_FILE_BYTES, Fault
from sisapp.exchange.reading.dates import ORDERS
from sisapp.exchange.services.columns import file_resources
from sisapp.exchange.services.importing import import_file
from sisapp.exchange.services.mapping import options_from, remember
from sisapp.exchange.services.status import in_words
from sisapp.exchange.services.summary import FileRefused, ImportSummary
from sisapp.register.models import Facility
from sisapp.register.resources import Row
from sisapp.register.services.facilities import create_facility, facility_named

SHOWN = 200


class Command(DatabaseCommand):
    help = "Import a file: all of it, or nothing. types and tags create a facility that is new."

    def add_arguments(self, parser: ArgumentParser) -> None:
        def flag(name: str, help: str) -> None:
            parser.add_argument(name, action="store_true", help=help)

        def many(name: str, metavar: str, help: str) -> None:
            parser.add_argument(name, action="append", default=[], metavar=metavar, help=help)

        add = parser.add_argument
        add(
            "kind", metavar="KIND", choices=list(file_resources()), help=", ".join(file_resources())
        )
        add("file", metavar="FILE", type=Path)
        add("--facility", required=True, metavar="CODE")
        flag("--dry-run", "Say what would change, and save nothing.")
        flag("--skip-unknown", "Skip and list records of equipment outside the register.")
        add("--date-order", choices=list(ORDERS), default="", help="For dates like 03/04/2022.")
        add("--decimal", choices=["comma", "point"], default="", help="For numbers like 1,500.")
        many("--percent", "COLUMN", "Read 6 in this column as 6 %%.")
        add("--sheet", default="", metavar="NAME", help="The sheet to read.")
        add("--encoding", default="", metavar="NAME", help="For text in another code page.")
        many("--column", "HEADING=COLUMN", "Read a heading as this column; as none after a bare =.")
        many("--mode-code", "CODE=MODE", "One of the plant's own codes for a failure mode.")
        many("--method-code", "CODE=METHOD", "The same for a detection method.")
        flag("--save-mapping", "Keep these headings and codes for the facility's later imports.")
        add("--errors", metavar="FILE", type=Path, help="Write all faults and skipped rows as CSV.")
        flag("--json", "Print the summary as JSON.")

    def handle(self, *args: Any, **given: Any) -> None:
        if given["errors"] and given["errors"].resolve() == given["file"].resolve():
            raise CommandError("--errors would overwrite the file to import.")
        try:
            summary = self.run(given)
        except FileRefused as refusal:
            self.write_faults(refusal.summary, given["errors"])
            faults = refusal.summary.faults
            heading = f"Nothing was imported. {len(faults)} fault{'s' * (len(faults) != 1)}:"
            lines = [heading, *listed(faults), *refusal.summary.notes]
            raise CommandError("\n".join(lines)) from None
        if given["json"]:
            self.stdout.write(json.dumps(ImportSummarySerializer(summary.as_json()).data, indent=1))
            return
        lines = [summary.headline(), *summary.notes, *listed(summary.skipped)]
        for change in summary.status_changes:
            sides = (in_words(x, change["measure"]) for x in (change["before"], change["after"]))
            words = (", ".join(filter(None, side[1:])) for side in sides)
            lines.append(f"{change['sif']}: {' -> '.join(words)}")
        undo = f"`sisapp undo {summary.number} --facility {given['facility']}` takes it back."
        lines.append("Dry run: nothing was saved." if given["dry_run"] else undo)
        # The import is saved by now, and must not end in an error for want of a λ on Windows.
        encoding = getattr(self.stdout, "encoding", None) or "utf-8"
        self.stdout.write("\n".join(lines).encode(encoding, "replace").decode(encoding))

    @transaction.atomic
    def run(self, given: Row) -> ImportSummary:
        resource, code, path = file_resources()[given["kind"]], given["facility"], given["file"]
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
        options = options_from(given)
        known = Facility.objects.filter(code__iexact=code).exists()
        if new := not known and resource.files.starts_facility:
            create_facility(actor=COMMAND_LINE, values={"code": code})
        facility = facility_named(code)
        summary = import_file(
            facility=facility,
            actor=COMMAND_LINE,
            resource=resource,
            data=data,
            name=path.name,
            options=options,
            dry_run=given["dry_run"],
        )
        if new:
            summary.notes.insert(0, f"{code} is a new facility.")
        if given["save_mapping"]:
            remember(facility=facility, actor=COMMAND_LINE, resource=resource, options=options)
        self.write_faults(summary, given["errors"])
        transaction.set_rollback(given["dry_run"])
        return summary

    def write_faults(self, summary: ImportSummary, path: Path | None) -> None:
        if path:
            path.write_bytes(summary.faults_csv())


def listed(faults: list[Fault]) -> list[str]:
    more = [f"  and {len(faults) - SHOWN} more. --errors FILE writes them all."]
    return [f"  {fault}" for fault in faults[:SHOWN]] + more * (len(faults) > SHOWN)
