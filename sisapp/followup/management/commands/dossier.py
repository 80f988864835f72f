from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.template.loader import render_to_string

from sisapp.core.commands import DatabaseCommand
from sisapp.core.errors import Refused
from sisapp.followup.dossiers.services import dossier_of
from sisapp.register.inputs import named
from sisapp.register.resources import TYPES
from sisapp.register.services.facilities import facility_named


class Command(DatabaseCommand):
    help = "Write the prior-use dossier of an equipment type, as a page to print or a workbook."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="Its name ends in .html or .xlsx.")
        parser.add_argument("--facility", required=True, metavar="CODE")
        parser.add_argument("--type", required=True, help="The equipment type.")

    def handle(self, *args: Any, **options: Any) -> None:
        file: Path = options["file"]
        if file.suffix.lower() not in (".html", ".xlsx"):
            raise Refused("The name must end in .html or .xlsx.", "file")
        dossier = dossier_of(named(TYPES, facility_named(options["facility"]), options["type"]))
        if file.suffix.lower() == ".xlsx":
            file.write_bytes(dossier.workbook())
        else:
            context = {"title": dossier.title, "document": dossier.html(links=False)}
            file.write_text(render_to_string("followup/dossiers/file.html", context), "utf-8")
        self.stdout.write(f"Wrote the dossier of {dossier.type} to {file}.")
