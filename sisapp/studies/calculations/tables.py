"""Results of `sisapp calc` as tables for a terminal."""

from collections.abc import Iterator
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from calc.engine.architecture import CHECK_LABELS
from sisapp.core.formats import scientific

Json = dict[str, Any]


def print_results(results: list[Json], file: Any) -> None:
    """One study in detail, or several with a line each."""
    if hasattr(file, "reconfigure"):
        file.reconfigure(errors="replace")  # a Windows pipe has no Greek letters
    # Names are the user's text, never markup.
    console = Console(file=file, markup=False, emoji=False, highlight=False)
    notes = []
    if len(results) != 1:
        console.print(_overview(results))
    else:
        if "name" in results[0]:
            console.print(results[0]["name"], style="bold")
        if "states" in results[0]:
            console.print(_chain(results[0]))
        else:
            console.print(_side_by_side(_methods(results[0])))
            notes = list(_checks(_methods(results[0])[0]))
    for index, result in enumerate(results):
        start = "" if len(results) == 1 else f"{_name(index, result)}, "
        for each in _methods(result):
            notes += [f"Warning ({start}{each['method']}): {text}" for text in each["warnings"]]
        for each in result.get("refusals", ()):
            notes.append(f"Refused ({start}{each['method']}): {each['reason']}")
    for note in notes:
        console.print(note, soft_wrap=True)


def _methods(result: Json) -> list[Json]:
    return result.get("results", [result])


def _name(index: int, result: Json) -> str:
    return result.get("name", f"[{index}]")


def _sil(sil: int) -> str:
    return str(sil or "none")


def _table(first: str, *figures: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    table.add_column(first, overflow="fold")
    for heading in figures:
        table.add_column(heading, justify="right", overflow="fold")
    return table


def _overview(results: list[Json]) -> Table:
    table = _table("Study", "Method", "PFDavg", "PFH, per hour", "SIL achieved")
    for index, result in enumerate(results):
        for each in _methods(result):
            figures = scientific(each["pfd_avg"]), scientific(each["pfh"])
            sil = _sil(each["sil" if "states" in each else "sil_achieved"])
            table.add_row(_name(index, result), each["method"], *figures, sil)
    return table


def _side_by_side(results: list[Json]) -> Table:
    table = _table("", *(each["method"] for each in results))
    table.add_row("PFDavg", *(scientific(each["pfd_avg"]) for each in results), style="bold")
    for name in results[0]["subsystems"]:
        table.add_row(f"  {name}", *(scientific(r["subsystems"][name]["pfd_avg"]) for r in results))
    for label, end in (("95 % from", 0), ("95 % to", 1)):
        ends = [each.get("pfd_interval", (None, None))[end] for each in results]
        if any(ends):
            table.add_row(label, *map(scientific, ends))
    for label, key in (("Downtime", "downtime"), ("PTIF", "p_tif")):
        if any(values := [each.get(key) for each in results]):
            table.add_row(label, *map(scientific, values))
    table.add_row("PFH, per hour", *(scientific(each["pfh"]) for each in results))
    judged = "PFH" if results[0]["demand_mode"] == "high" else "PFDavg"
    table.add_row(f"SIL by {judged}", *(_sil(each["sil"]) for each in results))
    table.add_row("SIL achieved", *(_sil(each["sil_achieved"]) for each in results), style="bold")
    return table


def _checks(result: Json) -> Iterator[str]:
    for name, check in list(result["checks"].items())[1:]:
        if not check["assessed"]:
            verdict = "not assessed"
        elif name == "response_time":
            verdict = "met" if check["sil"] else "too slow"
        else:
            verdict = f"allows SIL {check['sil']}" if check["sil"] else "allows no SIL"
        yield f"{CHECK_LABELS[name]}: {verdict}. {check['note']}"
    limits = ", ".join(CHECK_LABELS[name] for name in result["limited_by"])
    yield f"The SIL by {result['method']} is limited by: {limits}."
    if result["spurious_trip_rate"] is not None:
        yield f"Spurious trips: {scientific(result['spurious_trip_rate'])} per hour."


def _chain(result: Json) -> Table:
    table = _table("", "markov")
    table.add_row("PFDavg", scientific(result["pfd_avg"]), style="bold")
    table.add_row("PFH, per hour", scientific(result["pfh"]))
    table.add_row("SIL by PFDavg", _sil(result["sil"]))
    for state, share in result["states"].items():
        table.add_row(f"Share of time {state}", scientific(share))
    return table
