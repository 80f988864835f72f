from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError
from django.utils import timezone

from sisapp.core.commands import DatabaseCommand, refuse_empty_database
from sisapp.operations.services.verifying import verify


class Command(DatabaseCommand):
    help = "Fail, naming the place, if the audit trail or an issued follow-up report was altered."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--head",
            metavar="HASH",
            help="A head that you kept from a report, a backup or this command. "
            "The trail must still lead to it.",
        )

    def prepare_database(self) -> None:
        refuse_empty_database()
        super().prepare_database()

    def handle(self, *args: Any, **options: Any) -> None:
        if options["head"] is not None and not options["head"].strip():
            raise CommandError("--head is empty, so it would check nothing.")
        verdict = verify(head=options["head"] or "")
        if verdict.faults:
            raise CommandError("\n".join(verdict.faults))
        counts = f"Audit rows: {verdict.rows:,}. Issued follow-up reports: {verdict.reports:,}."
        self.stdout.write(f"No alteration was found. {counts}")
        if verdict.vouched_until:
            until = f"{timezone.localtime(verdict.vouched_until):%Y-%m-%d %H:%M %Z}"
            self.stdout.write(f"The head that you gave confirms the audit trail up to {until}.")
        else:
            self.stdout.write("Without --head, this cannot tell if the whole trail was rewritten.")
        self.stdout.write(f"The audit trail's head is {verdict.head}")
