import json
from argparse import ArgumentParser
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Column, Table

from calc.followup import STATES, VIEWS
from sisapp.core.commands import DatabaseCommand, iso_date
from sisapp.core.formats import MISSING, months, number, percent, plain, scientific
from sisapp.followup.status.services import status_json
from sisapp.register.services.facilities import facility_named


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
        # Users' names are not markup, and a figure is never broken to fit a narrow terminal.
        console = Console(markup=False, emoji=False, highlight=False, width=10_000)
        with console.capture() as captured:
            console.print(f"{status['facility']} as of {status['as_of']}")
            console.print(_sifs(status["sifs"]), _populations(status["populations"]))
            for line in _remarks(status):
                console.print(line)
        # A pipe on Windows cannot take the Greek letters of some remarks.
        text = captured.get().encode(console.encoding, "replace").decode(console.encoding)
        self.stdout.write(text)


def _table(words: list[str], figures: list[str]) -> Table:
    right = [Column(title, justify="right") for title in figures]
    return Table(*words, *right, box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)


def _sifs(sifs: list[dict[str, Any]]) -> Table:
    """PFDavg in three views; PFH, marked /h, in high demand."""
    figures = ["SIL of\ntarget", "PFD\nlimit", "Design", "Current", "Proposed", "Chance\nmet"]
    table = _table(["SIF", "Status"], figures)
    for sif in sorted(sifs, key=lambda sif: list(STATES).index(sif["state"])):
        key, unit = ("pfh", "/h") if sif["demand_mode"] == "high" else ("pfd_avg", "")
        values = [sif["limit"], *(sif[view][key] for view in VIEWS)]
        table.add_row(
            sif["sif"],
            sif["state"],
            f"{sif['sil_achieved'] or MISSING} of {sif['sil_target']}",
            *(MISSING if v is None else scientific(v, sif["limit"]) + unit for v in values),
            percent(sif["current"]["probability_met"]),
        )
    return table


def _populations(populations: list[dict[str, Any]]) -> Table:
    figures = ["Service\n(h)", "DU", "Expected", "Rate in\nuse (/h)", "Interval\n(months)"]
    table = _table(["Population", "Suffices"], figures)
    for each in populations:
        pairs = ((p["in_force_months"], p["proposed_months"]) for p in each["intervals"])
        intervals = [
            f"{now:g} stays" if now == new else f"{now:g} to {new:g}" for now, new in pairs
        ]
        table.add_row(
            each["type"],
            plain(each["sufficient"]),
            *(number(each[key]) for key in ("service_hours", "du_failures", "expected_failures")),
            scientific(each["lambda_in_use"]),
            "\n".join(dict.fromkeys(intervals)) or MISSING,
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
