from argparse import ArgumentParser
from typing import Any

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.core.commands import DatabaseCommand
from sisapp.records.resources import BYPASSES, DEFERRALS
from sisapp.records.resources.approvals import ApprovedResource
from sisapp.register.services.facilities import facility_named

KINDS: dict[str, ApprovedResource[Any]] = {"bypasses": BYPASSES, "deferrals": DEFERRALS}


class Command(DatabaseCommand):
    help = (
        "Give a bypass its permit, or approve a deferral. The command line counts as one person, "
        "so it cannot approve a record that it wrote or changed."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", metavar="KIND", choices=KINDS, help=", ".join(KINDS))
        parser.add_argument("reference", metavar="REFERENCE")
        parser.add_argument("--facility", required=True, metavar="CODE")
        parser.add_argument("--note", default="", help="For the audit trail.")

    def handle(self, *args: Any, **options: Any) -> None:
        resource, facility = KINDS[options["kind"]], facility_named(options["facility"])
        record = resource.approve(
            facility=facility, actor=COMMAND_LINE, key=options["reference"], note=options["note"]
        )
        self.stdout.write(
            f"{record} on {record.tag} is approved until {record.allowed_until}, "
            f"by {record.approved_by}."
        )
