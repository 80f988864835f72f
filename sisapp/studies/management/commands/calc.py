import json
import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any, cast

from django.core.management.base import BaseCommand, CommandError

from calc import StudyError
from calc.engine.parsing import parse_json
from sisapp.studies.calculations.services import (
    METHOD_CHOICES,
    OPTIONS,
    Options,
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
        parser.add_argument(
            "--intervals",
            action="store_const",
            const=True,
            help="with exact: list the PFD in each test interval of the mission",
        )
        parser.add_argument("--json", action="store_true", help="print JSON, not a table")

    def handle(self, *args: Any, **options: Any) -> None:
        chosen = cast(Options, {n: options[n] for n in OPTIONS if options[n] is not None})
        source = options["file"] or options["example"]
        try:
            document = example_documents()[source] if options["example"] else read(source)
            answers = (
                run_calculations(document, chosen)
                if isinstance(document, list)
                else [run_calculation(document, chosen)]
            )
            # Nothing is printed until every study has been calculated.
            if options["json"]:
                encode = json.JSONEncoder(allow_nan=False, check_circular=False).encode
                text = ", ".join(encode(answer.as_dict()) for answer in answers)
                self.stdout.write(f"[{text}]" if isinstance(document, list) else text)
                return
            every = list(answers)
        except StudyError as error:
            raise CommandError(f"{source}: {error}") from None
        from sisapp.studies.calculations.tables import print_answers  # rich is slow to import

        print_answers(every, self.stdout)


def read(source: str) -> Any:
    try:
        return parse_json(sys.stdin.buffer.read() if source == "-" else Path(source).read_bytes())
    except OSError as error:
        raise StudyError("", f"cannot be read: {error.strerror}") from None
