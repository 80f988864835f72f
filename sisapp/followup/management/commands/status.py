import json
from argparse import ArgumentParser
from collections.abc import Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Column, Table

from sisapp.core.commands import DatabaseCommand, iso_date
from sisapp.core.formats import MISSING, months, number, plain, scientific
from sisapp.followup.status import shapes
from sisapp.followup.status.services import status_json, whole_status
from sisapp.followup.status.states import (
    chance_in_words,
    chance_shown,
    look_of,
    rank_of,
    standing_of,
)
from sisapp.register.services.facilities import facility_named


class Command(DatabaseCommand):
    help = "Show a facility's SIFs, failure rates, proposed intervals and overdue tests."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--facility", required=True, metavar="CODE")
        parser.add_argument("--as-of", type=iso_date, metavar="DATE", help="Default: today.")
        parser.add_argument("--json", action="store_true", help="Print JSON instead of tables.")

    def handle(self, *args: Any, **options: Any) -> None:
        facility, day = facility_named(options["facility"]), options["as_of"]
        if options["json"]:
            self.stdout.write(json.dumps(status_json(facility, day), indent=1, allow_nan=False))
            return
        status = whole_status(facility, day)
        # Users' names are not markup, and a figure is never broken to fit a narrow terminal.
        console = Console(markup=False, emoji=False, highlight=False, width=10_000)
        with console.capture() as captured:
            console.print(f"{status.facility} as of {status.as_of}")
            console.print(_sifs(status.sifs), _populations(status.populations))
            for line in _remarks(status):
                console.print(line)
        # A pipe on Windows cannot take the Greek letters of some remarks.
        text = captured.get().encode(console.encoding, "replace").decode(console.encoding)
        self.stdout.write(text)


def _table(words: list[str], figures: list[str]) -> Table:
    right = [Column(title, justify="right") for title in figures]
    return Table(*words, *right, box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)


def _sifs(sifs: Sequence[shapes.SifStatus]) -> Table:
    """PFDavg in three views; PFH, marked /h, in high demand."""
    figures = [
        "Target\nSIL",
        "SIL\nreached",
        "PFD\nlimit",
        "Design",
        "Current",
        "Proposed",
        "Chance\nmet",
    ]
    table = _table(["SIF", "Status"], figures)
    for sif in sorted(sifs, key=rank_of):
        unit = "/h" if sif.demand_mode == "high" else ""
        values = [sif.limit, *map(sif.value_in, (sif.design, sif.current, sif.proposed))]
        table.add_row(
            sif.sif,
            look_of(sif).brief.lower() + " its own limit" * sif.misses_own_limit,
            *(str(sil or MISSING) for sil in (sif.sil_target, sif.sil_achieved)),
            *(MISSING if v is None else scientific(v, sif.limit) + unit for v in values),
            chance_in_words(chance_shown(sif, sif.current.probability_met)),
        )
    return table


def _populations(populations: Sequence[shapes.Population]) -> Table:
    figures = [
        "Service\n(h)",
        "Examined\n(h)",
        "DU",
        "Expected",
        "Rate in\nuse (/h)",
        "Interval\n(months)",
    ]
    table = _table(["Population", "Sufficient"], figures)
    for population in populations:
        pairs = ((p.in_force_months, p.proposed_months) for p in population.intervals)
        intervals = [
            f"{now:g} stays" if now == new else f"{now:g} to {new:g}" for now, new in pairs
        ]
        table.add_row(
            population.type,
            plain(population.sufficient),
            *map(
                number,
                (
                    population.service_hours,
                    population.examined_hours,
                    population.du_failures,
                    population.expected_failures,
                ),
            ),
            scientific(population.lambda_in_use),
            "\n".join(dict.fromkeys(intervals)) or MISSING,
        )
    return table


def _remarks(status: shapes.Status) -> list[str]:
    lines = list(status.warnings)
    for sif in status.sifs:
        reason = [] if standing_of(sif) == "met" else [sif.reason]
        votes = [f"What is left of its {v.built} vote is {v.left}." for v in sif.votes_left]
        lines += [f"{sif.sif}: {remark}" for remark in (*reason, *votes, *sif.warnings)]
    for population in status.populations:
        for proposal in population.intervals:
            if broken := [*proposal.breaks, *proposal.breaks_together]:
                every = months(proposal.proposed_months)
                lines.append(f"{population.type} every {every} would break {', '.join(broken)}.")
    counts = status.counts
    lines.append(
        f"Overdue: {counts.overdue_tests} full tests and {counts.overdue_partial_tests} partial "
        f"tests. Tags with no test on record: {counts.never_tested}."
    )
    if counts.deferred_tests:
        lines.append(f"Tests that are deferred with approval: {counts.deferred_tests}.")
    return lines
