"""One log of both tests and failures. A column says which of the two each row is."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from sisapp.exchange.reading.base import Column, Fault, Options, Place, Row, fold, shown
from sisapp.exchange.reading.layout import Layout
from sisapp.exchange.reading.notices import rows_listed
from sisapp.exchange.reading.table import Table, read_rows, records_of
from sisapp.exchange.reading.values import choice
from sisapp.exchange.services.columns import columns_for, with_words
from sisapp.records.resources import FAILURES, TESTS

NAME, PLURAL = "log", "tests and failure reports"
RESOURCES = (TESTS.name, FAILURES.name)
LEAK, FAILURE, OTHER = "leak test", "failure", "neither"
EVENTS = {
    LEAK: ["leakage test", "seat leak test", "lekkasjetest"],
    FAILURE: ["failure report", "fault", "breakdown", "malfunction", "feil", "svikt"],
    OTHER: [],
}
OUTCOMES = ("result", "as_found")


def columns(of: Mapping[str, list[Column]], options: Options) -> list[Column]:
    """Those of tests, with more kinds of event, and those that only failure reports have."""
    events = {fold(word): event for event, words in EVENTS.items() for word in (event, *words)}
    tests = [
        with_words(replace(x, choices={**x.choices, **events}), options) if x.name == "kind" else x
        for x in of[TESTS.name]
    ]
    names = {column.name for column in tests}
    return tests + [column for column in of[FAILURES.name] if column.name not in names]


def is_log(layout: Layout) -> bool:
    has = layout.positions.keys()
    return bool(has & OUTCOMES and has & {"kind", "failure_mode", "classification"})


def read(tables: dict[str, Table], layout: Layout, known: list[Column], options: Options) -> None:
    table, by_name = tables[TESTS.name], {column.name: column for column in known}
    tests: dict[str, list[Row]] = {"": [], LEAK: []}
    failures: list[Row] = []
    unknown: list[Row] = []
    doubtful: list[Place] = []
    for row in records_of(table, layout, known):
        event = _event(row, layout, by_name["kind"])
        if event == OTHER:
            place = Place(layout.block.sheet.name, row[0])
            table.left_out.append(Fault("The row is neither a test nor a failure.", place))
            if _failed(row, layout, by_name["result"]):
                doubtful.append(place)
        elif event is None:
            unknown.append(row)
        elif event == FAILURE:
            failures.append(row)
        else:
            tests[LEAK if event == LEAK else ""].append(row)
    if doubtful:
        table.warnings.append(
            "Left out as neither a test nor a failure, though the row says that something failed: "
            f"{rows_listed(doubtful, 50)}."
        )
    read_rows(table, layout, [by_name["kind"]], options, unknown)  # It asks what each one means.

    own = [by_name[column.name] for column in columns_for(TESTS, options)]
    start, rows = len(table.rows), sorted([*tests[""], *tests[LEAK]], key=lambda row: row[0])
    read_rows(table, layout, own, options, rows)
    for test in table.rows[start:]:
        if test.get("kind") == LEAK:
            test |= {"kind": "full", "leak_test": True}

    # A test's row may also name the failure that it found.
    failures += [row for row in rows if _says(row, layout, ("failure_mode", "classification"))]
    if failures:
        _read_failures(tables[FAILURES.name], layout, by_name["result"], options, failures)


def _says(row: Row, layout: Layout, names: Sequence[str]) -> bool:
    cells = (row[1][at] for name in names for at in layout.positions.get(name, []))
    return any(fold(cell) not in ("", "na", "none") for cell in cells)


def _failed(row: Row, layout: Layout, result: Column) -> bool:
    for at in (at for name in OUTCOMES for at in layout.positions.get(name, [])):
        with suppress(ValueError):
            if choice(row[1][at], result) == "fail":
                return True
    return _says(row, layout, ["failure_mode"])


def _event(row: Row, layout: Layout, kind: Column) -> str | None:
    """None for a word that we do not know."""
    if not _says(row, layout, ["kind"]):
        failed = _says(row, layout, ("failure_mode", "classification"))
        return FAILURE if failed and not _says(row, layout, OUTCOMES) else "full"
    with suppress(ValueError):
        return shown(choice(row[1][layout.positions["kind"][0]], kind))
    return None


def _read_failures(
    table: Table, layout: Layout, result: Column, options: Options, rows: list[Row]
) -> None:
    """A failure's “result” is its mode, where the row has no other. A bare “fail” names none."""
    at = layout.positions
    modes = [*at.get("failure_mode", []), *at.get("result", [])]
    own = [
        replace(x, choices={**dict.fromkeys(result.choices), **x.choices})
        if x.name == "failure_mode"
        else x
        for x in columns_for(FAILURES, options)
    ]
    moded = replace(layout, positions=at | {"failure_mode": modes} if modes else at)
    read_rows(table, moded, own, options, sorted(rows, key=lambda row: row[0]))
