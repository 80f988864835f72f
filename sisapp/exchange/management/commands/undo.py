from argparse import ArgumentParser
from typing import Any

from calc.engine.inputs import listed
from sisapp.accounts.audit import COMMAND_LINE
from sisapp.core.commands import DatabaseCommand
from sisapp.exchange.imports.services import counted
from sisapp.exchange.imports.undoing import undo
from sisapp.exchange.services.status import changes_in_lines
from sisapp.register.services.facilities import facility_named


class Command(DatabaseCommand):
    help = "Undo an import: delete what it added, and restore what it changed."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("number", metavar="NUMBER", type=int, help="As the import printed it.")
        parser.add_argument("--facility", required=True, metavar="CODE")
        parser.add_argument(
            "--dry-run", action="store_true", help="Say what would change, and save nothing."
        )

    def handle(self, *args: Any, **given: Any) -> None:
        facility, number = facility_named(given["facility"]), given["number"]
        summary = undo(
            facility=facility, actor=COMMAND_LINE, number=number, dry_run=given["dry_run"]
        )
        deleted, put_back = (
            ("Deleted", "Restored") if summary.saved else ("Would delete", "Would restore")
        )
        lines = [
            f"{words} {counted(len(keys), part.resource)}: {listed(keys, 10)}."
            for part in summary.lists
            for words, keys in ((deleted, part.deleted), (put_back, part.put_back))
            if keys
        ]
        if summary.du_failures_lost:
            lines.append(f"No longer counted as DU: {', '.join(summary.du_failures_lost)}.")
        if summary.tested_less:
            lines.append(
                f"A longer test interval comes back for: {listed(summary.tested_less, 20)}."
            )
        lines += changes_in_lines(summary.status_changes)
        lines.append(
            f"Import {number} is undone." if summary.saved else "Dry run: nothing was saved."
        )
        self.stdout.write("\n".join(lines))
