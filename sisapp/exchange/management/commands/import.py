import json
from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.core.commands import DatabaseCommand
from sisapp.exchange.api import ImportSummarySerializer
from sisapp.exchange.reading.base import MAX_FILE_BYTES, Fault
from sisapp.exchange.reading.dates import ORDERS
from sisapp.exchange.reading.notices import rows_listed
from sisapp.exchange.services.columns import WORKBOOK, file_resources
from sisapp.exchange.services.importing import NewFacility, import_file, resource_or_workbook
from sisapp.exchange.services.mapping import options_from, remember
from sisapp.exchange.services.status import changes_in_lines
from sisapp.exchange.services.summary import HOW_TO_REVISE, FileRefused, ImportSummary
from sisapp.register.models import Facility
from sisapp.register.resources import Row
from sisapp.register.services.facilities import facility_named

SHOWN = 200


class Command(DatabaseCommand):
    help = "Import all of a file, or nothing. A workbook, types or tags can start a new facility."

    def add_arguments(self, parser: ArgumentParser) -> None:
        def flag(name: str, help: str) -> None:
            parser.add_argument(name, action="store_true", help=help)

        def many(name: str, metavar: str, help: str) -> None:
            parser.add_argument(name, action="append", default=[], metavar=metavar, help=help)

        add, kinds = parser.add_argument, [WORKBOOK, *file_resources()]
        add("kind", metavar="KIND", choices=kinds, help=", ".join(kinds))
        add("file", metavar="FILE", type=Path)
        add("--facility", required=True, metavar="CODE")
        flag("--dry-run", "Say what would change, and save nothing.")
        flag("--skip-unknown", "Skip and list records of equipment outside the register.")
        add("--date-order", choices=list(ORDERS), default="", help="For dates like 03/04/2022.")
        add("--decimal", choices=["comma", "point"], default="", help="For numbers like 1,500.")
        many("--percent", "COLUMN", "Read 6 in this column as 6 %%.")
        add("--sheet", default="", metavar="NAME", help="The sheet to read.")
        add("--encoding", default="", metavar="NAME", help="For text in another code page.")
        many("--column", "HEADING=COLUMN", "Read a heading as this column. HEADING= leaves it out.")
        many("--mode-code", "CODE=MODE", "One of the plant's own codes for a failure mode.")
        many("--method-code", "CODE=METHOD", "The same for a detection method.")
        many("--word", "COLUMN:WORD=MEANING", "The plant's own word for a result, type or group.")
        many("--unit", "HEADING=UNIT", "The unit of a column whose heading names none.")
        many("--set", "COLUMN=VALUE", "One value for all rows, where the file lacks the column.")
        many("--holds", "SHEET=KIND", "What a workbook's sheet holds. SHEET= leaves it out.")
        add("--prefix", default="", metavar="TEXT", help="Put this before each reference.")
        flag("--overwrite", "Replace a record that has the same reference and another tag.")
        flag("--save-mapping", "Keep these headings, units and words for later imports.")
        add("--errors", metavar="FILE", type=Path, help="Write faults and left-out rows as CSV.")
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
            lines = [heading, *fault_lines(faults), *refusal.summary.notes]
            if refusal.summary.needs_revision:
                lines.append(str(HOW_TO_REVISE))
            raise CommandError("\n".join(lines)) from None
        if given["json"]:
            self.stdout.write(json.dumps(ImportSummarySerializer(summary.as_json()).data, indent=1))
            return
        lines = [*in_lines(summary), *changes_in_lines(summary.status_changes)]
        undo = f"`sisapp undo {summary.number} --facility {given['facility']}` undoes this import."
        lines.append("Dry run: nothing was saved." if given["dry_run"] else undo)
        # The import is saved by now, and must not end in an error for want of a λ on Windows.
        encoding = getattr(self.stdout, "encoding", None) or "utf-8"
        self.stdout.write("\n".join(lines).encode(encoding, "replace").decode(encoding))

    def run(self, given: Row) -> ImportSummary:
        resource, code, path = resource_or_workbook(given["kind"]), given["facility"], given["file"]
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
        options = options_from(given)
        starts = resource is None or resource.files.starts_facility
        is_new = starts and not Facility.objects.filter(code__iexact=code).exists()
        self.write_faults(ImportSummary(), given["errors"])  # If it cannot be written, stop here.
        summary = import_file(
            facility=NewFacility(code) if is_new else facility_named(code),
            actor=COMMAND_LINE,
            resource=resource,
            data=data,
            name=path.name,
            options=options,
            dry_run=given["dry_run"],
        )
        if given["save_mapping"] and summary.saved:
            facility = facility_named(code)
            remember(facility=facility, actor=COMMAND_LINE, name=given["kind"], options=options)
        self.write_faults(summary, given["errors"])
        return summary

    def write_faults(self, summary: ImportSummary, path: Path | None) -> None:
        if path:
            path.write_bytes(summary.faults_csv())


def fault_lines(faults: list[Fault]) -> list[str]:
    more = [f"  and {len(faults) - SHOWN} more. --errors FILE writes them all."]
    return [f"  {fault}" for fault in faults[:SHOWN]] + more * (len(faults) > SHOWN)


def in_lines(summary: ImportSummary) -> Iterator[str]:
    yield summary.headline()
    for part in summary.parts if summary.resource == WORKBOOK else ():
        yield f"  {ImportSummary(**part).headline()}"
    if summary.du_failures:
        yield "DU failures that the file removes, moves or cancels:"
        yield from (f"  {x['reference']} on {x['tag']}: {x['what']}" for x in summary.du_failures)
    yield from (f"Warning: {warning}" for warning in summary.warnings)
    yield from summary.notes
    # Titles and page headers can be many, and have no column.
    titles = [row for row in summary.left_out if not row.column]
    for reason in dict.fromkeys(row.message for row in titles):
        places = [row.place for row in titles if row.message == reason and row.place]
        yield f"Left out, {rows_listed(places)}: {reason}"
    if rows := summary.skipped + [row for row in summary.left_out if row.column]:
        yield "Left out:"
        yield from fault_lines(rows)
