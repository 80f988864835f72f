import gc
import json
import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from calc import StudyError
from calc.engine.parsing import parse_json
from sisapp.studies.calculations.services import (
    METHOD_CHOICES,
    OPTIONS,
    example_documents,
    run_calculation,
    run_calculations,
)


class Command(BaseCommand):
    help = "Calculate PFD, PFH and SIL for a study, a Markov chain or a list of them in JSON."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        source = parser.add_mutually_exclusive_group(required=True)
        source.add_argument("file", nargs="?", help="a JSON file, or - for standard input")
        source.add_argument("--example", choices=example_documents(), help="a shipped study")
        parser.add_argument(
            "--method",
            choices=METHOD_CHOICES,
            help="all sets them side by side (default: the one named in the file, or pds)",
        )
        parser.add_argument("--samples", type=int, help="histories to simulate (default: enough)")
        parser.add_argument("--seed", type=int, help="for simulation (default: 0)")
        parser.add_argument("--json", action="store_true", help="print JSON, not a table")

    def handle(self, *args: Any, **options: Any) -> None:
        chosen = {name: options[name] for name in OPTIONS if options[name] is not None}
        source = options["file"] or options["example"]
        # A long list makes many objects and no cycles: looking for some would take a fifth longer.
        gc.disable()
        try:
            document = example_documents()[source] if options["example"] else read(source)
            run = run_calculations if isinstance(document, list) else run_calculation
            found = run(document, chosen)
        except StudyError as error:
            raise CommandError(f"{source}: {error}") from None
        finally:
            gc.enable()
        if options["json"]:
            self.stdout.write(json.dumps(found, allow_nan=False, check_circular=False))
        else:
            from sisapp.studies.calculations.tables import print_results  # rich is slow to import

            print_results(found if isinstance(found, list) else [found], self.stdout)


def read(source: str) -> Any:
    try:
        return parse_json(sys.stdin.buffer.read() if source == "-" else Path(source).read_bytes())
    except OSError as error:
        raise StudyError("", f"cannot be read: {error.strerror}") from None
