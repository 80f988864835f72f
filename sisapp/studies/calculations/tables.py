"""Results of `sisapp calc` as tables for a terminal."""

from collections.abc import Iterator, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from calc import Result
from calc.engine.analysis import MissionInterval
from calc.engine.architecture import CHECK_LABELS
from calc.engine.chain import ChainResult
from sisapp.core.formats import hours, scientific
from sisapp.studies.calculations.services import Answer


def print_answers(answers: list[Answer], file: Any) -> None:
    """One study in detail, or several with a line each."""
    if hasattr(file, "reconfigure"):
        file.reconfigure(errors="replace")  # a Windows pipe has no Greek letters
    # Names are the user's text, never markup.
    console = Console(file=file, markup=False, emoji=False, highlight=False)
    notes = []
    if len(answers) != 1:
        console.print(_overview(answers))
    else:
        name, results, _, intervals = answers[0]
        if name:
            console.print(name, style="bold")
        if isinstance(results[0], ChainResult):
            console.print(_chain(results[0]))
        else:
            console.print(_side_by_side([r for r in results if isinstance(r, Result)]))
            notes = list(_checks(results[0]))
        if intervals:
            console.print(_intervals(intervals))
    for index, answer in enumerate(answers):
        start = "" if len(answers) == 1 else f"{answer.name or [index]}, "
        for result in answer.results:
            notes += [f"Warning ({start}{result.method}): {text}" for text in result.warnings]
        for method, refusal in (answer.refusals or {}).items():
            notes.append(f"Refused ({start}{method}): {refusal}")
    for note in notes:
        console.print(note, soft_wrap=True)


def _sil(sil: int) -> str:
    return str(sil or "none")


def _table(first: str, *figures: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    table.add_column(first, overflow="fold")
    for heading in figures:
        table.add_column(heading, justify="right", overflow="fold")
    return table


def _overview(answers: list[Answer]) -> Table:
    table = _table("Study", "Method", "PFDavg", "PFH, per hour", "SIL achieved")
    for index, answer in enumerate(answers):
        for result in answer.results:
            figures = scientific(result.pfd_avg), scientific(result.pfh)
            sil = result.assessment.sil_achieved if isinstance(result, Result) else result.sil
            table.add_row(answer.name or f"[{index}]", result.method, *figures, _sil(sil))
    return table


def _side_by_side(results: list[Result]) -> Table:
    table = _table("", *(result.method for result in results))
    table.add_row("PFDavg", *(scientific(result.pfd_avg) for result in results), style="bold")
    for name in results[0].subsystems:
        table.add_row(f"  {name}", *(scientific(r.subsystems[name].pfd_avg) for r in results))
    details = [result.details for result in results]
    where_given = {
        "95 % from": [detail.get("pfd_interval", (None, None))[0] for detail in details],
        "95 % to": [detail.get("pfd_interval", (None, None))[1] for detail in details],
        "Downtime": [detail.get("downtime") for detail in details],
        "PTIF": [detail.get("p_tif") for detail in details],
    }
    for label, values in where_given.items():
        if any(values):
            table.add_row(label, *map(scientific, values))
    table.add_row("PFH, per hour", *(scientific(result.pfh) for result in results))
    judged = "PFH" if results[0].demand_mode == "high" else "PFDavg"
    table.add_row(f"SIL by {judged}", *(_sil(result.sil) for result in results))
    table.add_row("SIL achieved", *(_sil(r.assessment.sil_achieved) for r in results), style="bold")
    return table


def _intervals(intervals: Sequence[MissionInterval]) -> Table:
    table = _table("Test interval", "From, h", "To, h", "PFDavg", "Peak", "SIL band")
    for row in intervals:
        span = f"{row.start_hours:,.0f}", f"{row.end_hours:,.0f}"
        figures = scientific(row.pfd_avg), scientific(row.peak)
        table.add_row(str(row.number), *span, *figures, _sil(row.sil))
    return table


def _checks(result: Result) -> Iterator[str]:
    assessment = result.assessment
    for check in assessment.checks[1:]:
        if not check.assessed:
            verdict = "not assessed"
        elif check.name == "response_time":
            verdict = "met" if check.sil else "too slow"
        else:
            verdict = f"allows SIL {check.sil}" if check.sil else "allows no SIL"
        yield f"{CHECK_LABELS[check.name]}: {verdict}. {check.note}"
    limits = ", ".join(CHECK_LABELS[name] for name in assessment.limited_by)
    yield f"The SIL by {result.method} is limited by: {limits}."
    if assessment.spurious_trip_rate is not None:
        yield f"Spurious trips: {scientific(assessment.spurious_trip_rate)} per hour."


def _chain(result: ChainResult) -> Table:
    table = _table("", result.method)
    table.add_row("PFDavg", scientific(result.pfd_avg), style="bold")
    table.add_row("PFH, per hour", scientific(result.pfh))
    table.add_row("SIL by PFDavg", _sil(result.sil))
    for state, share in result.states.items():
        table.add_row(f"Share of time {state}", scientific(share))
    for moment, chances in (("before", result.before_test), ("after", result.after_test)):
        for state, chance in (chances or {}).items():
            table.add_row(f"Chance of {state} just {moment} a test", scientific(chance))
    if result.mean_hours_between_failures:
        table.add_row("Mean time between DU failures", hours(result.mean_hours_between_failures))
    return table
