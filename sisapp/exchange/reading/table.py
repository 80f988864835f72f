"""Find the table in a file, among its titles, page headers and footers, and read its values."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from calc.engine.inputs import listed

from . import values
from .base import (
    Cell,
    Column,
    Fault,
    Options,
    Place,
    Row,
    Sheet,
    Unreadable,
    check_size,
    fold,
    shown,
)
from .formats import read_sheets
from .headings import Headings, labels

HEADING_WITHIN_ROWS = 200
TOTAL = re.compile(r"(?i)\*+|((grand |sub)?totals?|totalt|sum|summe|count|antall):?")
FOOTER = re.compile(
    r"(?i)(total|sum|page|side|printed|exported|generated|created|end of|number of|antall)[ :].*"
    r"|\d+ (rows?|records?|items?|entries|rader|poster)\b.*|[-=_*~` ]{3,}(csv|text)?"
)


@dataclass(frozen=True)
class Layout:
    """Where a sheet's table starts, and the positions that each column is read from."""

    sheet: Sheet
    row: int
    cells: Sequence[Cell]
    titles: frozenset[str]
    positions: dict[str, list[int]]
    doubts: list[str]

    @property
    def headings(self) -> list[str]:
        return labels(self.cells)

    def body(self) -> Iterator[Row]:
        return (row for row in _filled(self.sheet) if row[0] > self.row)


@dataclass
class Table:
    """Rows of plain values. An empty cell is None, and a cell with a fault is left out."""

    rows: list[dict[str, Any]] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)
    headings: dict[str, str] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def fault(self, place: Place | None, column: str, value: object, message: str) -> None:
        """Names the column as the file does, and as we do if that differs."""
        heading = self.headings.get(column, column)
        label = column if fold(heading) == fold(column) else f"{heading} ({column})"
        self.faults.append(Fault(message, place, label, shown(value)))


def _filled(sheet: Sheet) -> Iterator[Row]:
    """Rows that hold something, trimmed, and without the guards that keep text from being run."""
    for number, cells in sheet.rows():
        check_size(columns=len(cells) if sheet.separator else 0)
        row = [cell.strip() if isinstance(cell, str) else cell for cell in cells]
        if row.count("") < len(row):
            if sheet.separator or not sheet.name:
                row = [_unguard(str(x)) if str(x).startswith(("'", '="')) else x for x in row]
            yield number, row


def _unguard(cell: str) -> str:
    if formula := re.fullmatch(r'="([^"]*)"', cell):
        return formula[1]
    return cell[1:] if re.match(r"'[-=+@'\t\r]", cell) else cell


def _without_numbers(cells: Sequence[Cell]) -> str:
    return re.sub(r"\d+", "", fold("".join(map(shown, cells))))


def _layout(sheet: Sheet, headings: Headings) -> Layout | None:
    start = list(islice(_filled(sheet), HEADING_WITHIN_ROWS))
    if not start:
        return None
    scores = [headings.score(cells) for _, cells in start]
    if max(scores) < 2:  # Unknown headings: the first of the fullest rows.
        scores = [len(cells) - list(cells).count("") for _, cells in start]
    at = scores.index(max(scores))
    titles = frozenset(_without_numbers(cells) for _, cells in start[:at]) - {""}
    number, cells = start[at]
    return Layout(sheet, number, cells, titles, *headings.match(cells))


def layouts(data: bytes, columns: Sequence[Column], options: Options) -> list[Layout]:
    """The layout of every sheet that holds something."""
    headings = Headings(columns, options)
    sheets = read_sheets(data, score=headings.score, encoding=options.encoding)
    found = [layout for sheet in sheets if (layout := _layout(sheet, headings))]
    if not found:
        raise Unreadable("The file holds no table.")
    return found


def choose(
    found: list[Layout], columns: Sequence[Column], *, kind: str, sheet: str
) -> list[Layout]:
    """The sheet asked for, or named after the kind, or all that hold the same table."""
    names = ", ".join(layout.sheet.name for layout in found if layout.sheet.name) or "none"
    if sheet:
        if named := [x for x in found if x.sheet.name.strip().lower() == sheet.strip().lower()]:
            return named
        raise Unreadable(f"There is no filled sheet called {sheet!r}. The sheets are: {names}.")
    visible = [layout for layout in found if not layout.sheet.hidden] or found
    required = {column.name for column in columns if column.required}
    fitting = [layout for layout in visible if required <= layout.positions.keys()]
    if not fitting:
        return [max(visible, key=lambda layout: len(layout.positions))]
    # One mistyped heading must not leave a whole sheet of records unread.
    usual, key = fitting[0].positions.keys(), columns[0].name
    alike = [x for x in visible if key in x.positions and len(usual - x.positions.keys()) == 1]
    named = [x for x in fitting if fold(x.sheet.name) == fold(kind)]
    fitting = named or [x for x in visible if x in fitting or x in alike]
    if any(layout.positions.keys() != fitting[0].positions.keys() for layout in fitting):
        names = ", ".join(layout.sheet.name for layout in fitting)
        raise Unreadable(
            f"Several sheets could hold {kind}: {names}. Name one with --sheet, or give them all "
            "the same headings."
        )
    return fitting


def read_table(data: bytes, columns: Sequence[Column], options: Options, *, kind: str) -> Table:
    """Raises Unreadable if there is no table to read; faults in its rows are collected."""
    found = layouts(data, columns, options)
    chosen = choose(found, columns, kind=kind, sheet=options.sheet)
    table = Table()
    if len(found) > 1:
        for verb, some in ("read", chosen), ("not read", [x for x in found if x not in chosen]):
            if names := ", ".join(layout.sheet.name for layout in some if layout.sheet.name):
                table.notes.append(f"Sheets {verb}: {names}.")
    present = {fold(heading) for layout in chosen for heading in layout.headings}
    if absent := [heading for heading in options.columns if fold(heading) not in present]:
        chosen[0].doubts.append(f"There is no heading {absent[0]!r} to map.")
    for layout in chosen:
        if layout.doubts:
            seen = ", ".join(filter(None, layout.headings))[:500]
            place = Place(layout.sheet.name, layout.row)
            raise Unreadable(f"{' '.join(layout.doubts)} The headings in {place} are: {seen}.")
        _read_sheet(table, layout, columns, options)
        check_size(rows=len(table.rows))
    table.notes = list(dict.fromkeys(table.notes))
    return table


def _is_remark(cells: Sequence[Cell], layout: Layout) -> bool:
    """Titles, totals and footers. Whatever could be a damaged record is not one."""
    filled = [shown(cell) for cell in cells if cell != ""]
    first = filled[0]
    if not fold("".join(filled)) or TOTAL.fullmatch(first):
        return True
    if _without_numbers(cells) in layout.titles:
        return True
    if len(filled) <= 2 and FOOTER.fullmatch(first):
        return True
    sentence = len(first.split()) > 2 and len(re.findall(r"[,;|\t]", first)) < 2
    # Types and SIFs can have wordy names, so a lone name is never taken for a sentence.
    return len(filled) == 1 and sentence and "name" not in layout.positions


def _records(table: Table, layout: Layout, columns: Sequence[Column]) -> Iterator[Row]:
    """The rows below the heading that are records, each as wide as the heading."""
    width = len(layout.cells)
    named = max(at for at, cell in enumerate(layout.cells) if cell != "") + 1
    needed = [
        layout.positions[x.name][0] for x in columns if x.required and x.name in layout.positions
    ]
    heading = [cell for cell in layout.cells if cell != ""]
    remarks = []
    for number, cells in layout.body():
        place = Place(layout.sheet.name, number)
        row = [*cells, *[""] * (width - len(cells))]
        filled = [cell for cell in row if cell != ""]
        if filled == heading:
            if row[:named] != list(layout.cells[:named]):
                raise Unreadable(f"The columns move in {place}. Put each table in its own file.")
            continue
        sparse = len(filled) <= 3 or any(row[at] in ("", "-") for at in needed)
        if sparse and _is_remark(row, layout):
            remarks.append(f"{place} ({shown(filled[0])[:40]!r})")
        elif layout.sheet.separator and len(row) > width and any(row[named:]):
            message = (
                f"The row has more cells than the heading. Put quotes round any value that "
                f"holds the separator {layout.sheet.separator!r}."
            )
            table.fault(place, "", filled[-1], message)
        else:
            yield number, row
    if remarks:
        table.notes.append(f"Left out as titles or totals: {listed(remarks, 10)}.")


def _read_sheet(table: Table, layout: Layout, columns: Sequence[Column], options: Options) -> None:
    headings = layout.headings
    used = sorted({at for positions in layout.positions.values() for at in positions})
    cells: dict[int, list[Cell]] = defaultdict(list)
    texts: dict[Cell, Cell] = {}
    places = []
    for number, row in _records(table, layout, columns):
        places.append(Place(layout.sheet.name, number))
        for at in used:
            cell = str(row[at]) if isinstance(row[at], bool) else row[at]
            cells[at].append(texts.setdefault(cell, cell))
    rows: list[dict[str, Any]] = [{} for _ in places]
    for column in (column for column in columns if column.shape != "unread"):
        name = column.name
        for turn, at in enumerate(layout.positions.get(name, [])):
            table.headings[name] = headings[at]
            read = _read_column(cells.pop(at, []), column, options, headings[at], layout.sheet)
            for record, place, (cell, value) in zip(rows, places, read, strict=True):
                if turn and name == "status":
                    record[name] = f"{record.get(name) or ''}\n{value or ''}"
                elif turn and record.get(name, "faulty") is not None:
                    continue
                elif isinstance(value, ValueError):
                    record.pop(name, None)
                    table.fault(place, name, cell, str(value))
                else:
                    record[name] = value
        if name in layout.positions:
            table.headings[name] = headings[layout.positions[name][0]]
    table.rows += rows
    table.places += places
    if unread := [heading for at, heading in enumerate(headings) if heading and at not in used]:
        table.notes.append(f"Columns not read: {', '.join(unread)}.")
    if layout.sheet.note:
        table.notes.append(layout.sheet.note)


def _read_column(
    cells: list[Cell], column: Column, options: Options, heading: str, sheet: Sheet
) -> Iterator[tuple[Cell, Any]]:
    """Each cell with its value, or with the error that says why it has none."""
    read: dict[Cell, Any] = dict.fromkeys(cells)
    distinct = [cell for cell in read if cell != ""]
    parse = values.parser(column, distinct, options, heading=heading, separator=sheet.separator)
    for cell in distinct:
        try:
            read[cell] = parse(cell)
        except ValueError as error:
            read[cell] = ValueError(str(error))
    return ((cell, read[cell]) for cell in cells)
