import json
from argparse import ArgumentParser
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Column, Table

from calc.followup import STATES, VIEWS
from sisapp.core.commands import DatabaseCommand, iso_date
from sisapp.core.formats import MISSING, months, number, percent, scientific
from sisapp.followup.status import status_json
from sisapp.register.facilities import facility_named


class Command(DatabaseCommand):
    help = "Show a facility's SIFs, failure rates, proposed intervals and overdue tests."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--facility", required=True, metavar="CODE")
        parser.add_argument("--as-of", type=iso_date, metavar="DATE", help="Default: today.")
        parser.add_argument("--json", action="store_true", help="Print JSON instead of tables.")

    def handle(self, *args: Any, **options: Any) -> None:
        status = status_json(facility_named(options["facility"]), options["as_of"])
        if options["json"]:
            self.stdout.write(json.dumps(status, indent=1, allow_nan=False))
            return
        # Users' names are not markup, and a pipe gets whole lines.
        width = None if self.stdout.isatty() else 400
        console = Console(markup=False, emoji=False, highlight=False, width=width)
        with console.capture() as captured:
            console.print(f"{status['facility']} as of {status['as_of']}")
            console.print(_sifs(status["sifs"]), _populations(status["populations"]))
            for line in _remarks(status):
                console.print(line)
        self.stdout.write(captured.get())


def _table(words: list[str], figures: list[str]) -> Table:
    left = [Column(title, overflow="fold") for title in words]
    right = [Column(title, justify="right", overflow="fold") for title in figures]
    return Table(*left, *right, box=box.SIMPLE_HEAD)


def _sifs(sifs: list[dict[str, Any]]) -> Table:
    figures = ["SIL target", "Achieved", "Limit", "Design", "Current", "Proposed", "Chance met"]
    table = _table(["SIF", "State", "Figure"], figures)
    for sif in sorted(sifs, key=lambda sif: list(STATES).index(sif["state"])):
        key, label = ("pfh", "PFH (/h)") if sif["demand_mode"] == "high" else ("pfd_avg", "PFDavg")
        table.add_row(
            sif["sif"],
            STATES[sif["state"]],
            label,
            number(sif["sil_target"]),
            number(sif["sil_achieved"] or None),
            scientific(sif["limit"]),
            *(scientific(sif[view][key], sif["limit"]) for view in VIEWS),
            percent(sif["current"]["probability_met"]),
        )
    return table


def _populations(populations: list[dict[str, Any]]) -> Table:
    figures = ["Service (h)", "DU", "Expected", "Design (/h)", "In use (/h)", "Interval"]
    table = _table(["Population", "Experience"], figures)
    for each in populations:
        intervals = [
            f"{number(proposal['in_force_months'])} to {months(proposal['proposed_months'])}"
            for proposal in each["intervals"]
        ]
        table.add_row(
            each["type"],
            "Sufficient" if each["sufficient"] else "Not sufficient",
            *(number(each[key]) for key in ("service_hours", "du_failures", "expected_failures")),
            *(scientific(each[key]) for key in ("lambda_design", "lambda_in_use")),
            "\n".join(intervals) or MISSING,
        )
    return table


def _remarks(status: dict[str, Any]) -> list[str]:
    lines = list(status["warnings"])
    for sif in status["sifs"]:
        failed = [f"falls short on {check.replace('_', ' ')}." for check in sif["failed_checks"]]
        lines += [f"{sif['sif']}: {s}" for s in (sif["error"], *failed, *sif["warnings"]) if s]
    for each in status["populations"]:
        for proposal in each["intervals"]:
            if broken := proposal["breaks"] + proposal["breaks_together"]:
                every = months(proposal["proposed_months"])
                lines.append(f"{each['type']} every {every} would break {', '.join(broken)}.")
    lines.append(
        "Overdue: {overdue_tests} full tests and {overdue_partial_tests} partial tests. "
        "Tags with no test on record: {never_tested}.".format(**status["counts"])
    )
    return lines
