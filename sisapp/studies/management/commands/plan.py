import ctypes
import json
import os
import sys
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from calc.workbench.plan import Plan
from sisapp.core.commands import DatabaseCommand, iso_date
from sisapp.core.formats import hours, months, percent
from sisapp.register.services.facilities import facility_named
from sisapp.studies.plan.services import plan_json, solve_plan


class Command(DatabaseCommand):
    help = "Find the test intervals that take the least effort with every SIF under its limit."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--facility", required=True, metavar="CODE")
        parser.add_argument("--as-of", type=iso_date, metavar="DATE", help="Default: today.")
        parser.add_argument(
            "--margin", type=float, default=1.0, help="The share of its limit that a SIF may use."
        )
        parser.add_argument("--json", action="store_true", help="Print JSON instead of text.")

    def handle(self, *args: Any, **options: Any) -> None:
        with _solver_output_on_stderr():
            facility = facility_named(options["facility"])
            solved = solve_plan(facility, options["as_of"], options["margin"])
        if options["json"]:
            self.stdout.write(json.dumps(plan_json(solved), indent=1, allow_nan=False))
        else:
            self.stdout.write("\n".join([*_lines(solved.plan), *solved.warnings]))


def _lines(plan: Plan) -> Iterator[str]:
    changed = [tag for tag in plan.tags if tag.changes]
    width = max((len(tag.tag) for tag in changed), default=0)
    for tag in changed:
        change = f"{tag.in_force.test_months:>4g} to {months(tag.planned.test_months):<9}"
        yield f"{tag.tag:<{width}} {change}  {tag.reason}"
    yield f"Tags that change: {len(changed)} of {len(plan.tags)}."
    yield f"Testing a year: {hours(plan.hours_today)} today, {hours(plan.hours_planned)} planned."
    if plan.gap:
        yield f"Another plan may need less work, but at most {percent(plan.gap)} less."
    if tight := [sif.sif for sif in plan.sifs if sif.binds]:
        yield f"SIFs that a longer interval would take over their limit: {', '.join(tight)}."
    for sif in plan.sifs:
        if sif.unreachable:
            yield f"No interval is enough for {sif.sif}. {sif.unreachable}"


@contextmanager
def _solver_output_on_stderr() -> Iterator[None]:
    """HiGHS prints a stray line now and then, from C, which would spoil the JSON."""
    stdout = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
        os.dup2(stdout, 1)
        os.close(stdout)
