from argparse import ArgumentParser
from typing import Any

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.core.commands import DatabaseCommand
from sisapp.register.resources import RESOURCES
from sisapp.register.services.facilities import facility_named
from sisapp.register.services.names import rename


class Command(DatabaseCommand):
    help = "Rename a type, tag or SIF. Its history follows, and the old name still finds it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        names = [name for name, resource in RESOURCES.items() if resource.model.RENAMABLE]
        parser.add_argument("kind", metavar="KIND", choices=names, help=", ".join(names))
        parser.add_argument("old", metavar="OLD")
        parser.add_argument("new", metavar="NEW")
        parser.add_argument("--facility", required=True, metavar="CODE")
        parser.add_argument(
            "--free-old-name",
            action="store_true",
            help="Let no earlier name find it, so that something else can take that name.",
        )

    def handle(self, *args: Any, **given: Any) -> None:
        entry = rename(
            resource=RESOURCES[given["kind"]],
            facility=facility_named(given["facility"]),
            actor=COMMAND_LINE,
            key=given["old"],
            name=given["new"],
            keep_old_name=not given["free_old_name"],
        )
        self.stdout.write(f"{given['old']} is now {entry}.")
