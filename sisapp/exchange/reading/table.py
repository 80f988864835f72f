"""Read the values of a file's tables."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from . import values
from .base import Cell, Column, Fault, Options, Place, Row, Unreadable, check_size, fold, shown
from .known import ORDERS
from .layout import Block, Layout, choose, layouts
from .notices import ReadColumn, rows_listed
from .records import Records
from .unread import UnreadColumns

ORDER_HEADINGS = set(map(fold, ORDERS.split("|")))


@dataclass
class Table:
    """Rows of plain values. An empty cell is None, and a cell with a fault is left out.

    Every filled row but the headings is in `rows`, in `left_out` or in `faults`.
    """

    rows: list[dict[str, Any]] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)
    headings: dict[str, str] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    left_out: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    seen: set[str] = field(default_factory=set)  # Every heading, folded.
    orders: set[Place] = field(default_factory=set)  # The rows whose reference is a work order.

    def about(self, place: Place | None, column: str, value: object, message: str) -> Fault:
        """Names the column as the file does, and as we do if that differs."""
        heading = self.headings.get(column, column)
        label = column if fold(heading) == fold(column) else f"{heading} ({column})"
        return Fault(message, place, label, shown(value))

    def fault(self, place: Place | None, column: str, value: object, message: str) -> None:
        self.faults.append(self.about(place, column, value, message))

    def ask(self, fault: Fault, words: str, choices: Iterable[str]) -> None:
        """A fault that goes away once the user says which of the choices its value means."""
        self.faults.append(
            Fault(fault.message, fault.place, fault.column, fault.value, words, tuple(choices))
        )


def read_table(data: bytes, columns: Sequence[Column], options: Options, *, kind: str) -> Table:
    """Raises Unreadable if there is no table to read; faults in its rows are collected."""
    every = layouts(data, columns, options)
    chosen = choose(every, columns, kind=kind, sheet=options.sheet)
    table = Table()
    read = list(dict.fromkeys(layout.block.sheet.name for layout in chosen))
    if others := [layout.block for layout in every if layout.block.sheet.name not in read]:
        table.notes.append(unread_sheets(others))
    if others or len(read) > 1:
        table.notes.insert(0, f"Sheets read: {', '.join(read)}.")
    present = {fold(heading) for layout in chosen for heading in layout.block.headings}
    if absent := [
        heading for heading in (*options.columns, *options.units) if fold(heading) not in present
    ]:
        chosen[0].doubts.append(f"There is no heading {absent[0]!r} to map.")
    for layout in chosen:
        read_rows(table, layout, columns, options, records_of(table, layout, columns))
    return table


def row_count(block: Block) -> int:
    return len(block.above) + len(block.heading_rows) + sum(1 for _ in block.body())


def unread_sheets(blocks: Iterable[Block]) -> str:
    counts: dict[str, int] = defaultdict(int)
    for block in blocks:
        counts[block.sheet.name or "the page"] += row_count(block)
    sheets = (f"{name} ({rows} row{'s' * (rows != 1)})" for name, rows in counts.items())
    return f"Sheets not read: {', '.join(sheets)}."


def records_of(table: Table, layout: Layout, columns: Sequence[Column]) -> Iterable[Row]:
    """The rows that are records. What else the table holds is noted in `table`."""
    block = layout.block
    if layout.doubts:
        seen = ", ".join(filter(None, block.headings))[:500]
        place = Place(block.sheet.name, block.row)
        raise Unreadable(f"{' '.join(layout.doubts)} The headings in {place} are: {seen}.")
    table.seen.update(map(fold, block.headings))
    marked: dict[str, list[Place]] = defaultdict(list)
    unread = UnreadColumns(layout, columns)
    for number, cells in Records(layout, columns, table.left_out, table.faults):
        unread.see(number, cells)
        if number in block.sheet.marks:
            marked[block.sheet.marks[number]].append(Place(block.sheet.name, number))
        yield number, cells
    table.warnings += [
        f"These rows are {mark} in the file, but are still read: {rows_listed(places, 50)}."
        for mark, places in marked.items()
    ]
    table.notes += unread.notes()
    table.warnings += unread.warnings()
    if block.sheet.note:
        table.notes.append(block.sheet.note)


def read_rows(
    table: Table, layout: Layout, columns: Sequence[Column], options: Options, rows: Iterable[Row]
) -> None:
    """Add these rows' values to the table."""
    reader = _Reader(table, layout, options, rows)
    for column in columns:
        if column.shape == "unread":
            continue
        if column.name in layout.positions:
            reader.read(column)
        if column.name in options.constants:
            reader.fill(column, options.constants[column.name])
    for column in columns:
        if column.clock:
            reader.move_times(column)
    table.rows += reader.rows
    table.places += reader.places
    check_size(rows=len(table.rows))


class _Reader:
    """Works a column at a time, since one cell often settles how to read the others."""

    def __init__(self, table: Table, layout: Layout, options: Options, rows: Iterable[Row]) -> None:
        self.table, self.layout, self.options = table, layout, options
        self.sheet, self.headings = layout.block.sheet, layout.block.headings
        self.cells: dict[int, list[Cell]] = {at: [] for x in layout.positions.values() for at in x}
        self.places: list[Place] = []
        texts: dict[Cell, Cell] = {}
        for number, row in rows:
            self.places.append(Place(self.sheet.name, number))
            for at, cells in self.cells.items():
                cell = str(row[at]) if isinstance(row[at], bool) else row[at]
                cells.append(texts.setdefault(cell, cell))
        self.rows: list[dict[str, Any]] = [{} for _ in self.places]

    def read(self, column: Column) -> None:
        name, positions = column.name, self.layout.positions[column.name]
        # A plant's own number for a mode may be unknown, as long as a later column has it in words.
        waiting: dict[int, Fault] = {}
        for turn, at in enumerate(positions):
            self.table.headings[name] = self.headings[at]
            cells = self._in_code_groups(column, at) if column.own_codes else self.cells[at]
            known = self._parsed(column, self.headings[at], cells)
            is_order = name == "reference" and fold(self.headings[at]) in ORDER_HEADINGS
            for index, (row, place, cell) in enumerate(
                zip(self.rows, self.places, cells, strict=True)
            ):
                value = known[cell]
                if turn and name == "status":
                    row[name] = f"{row.get(name) or ''}\n{value or ''}"
                elif turn and row.get(name, "faulty") is not None:
                    if name == "failure_mode" and isinstance(value, str):
                        self._second_mode(row, place, cell, value, waiting.pop(index, None))
                elif isinstance(value, ValueError):
                    row.pop(name, None)
                    self._fault(column, place, cell, value)
                    if name == "failure_mode" and shown(cell).isdigit():
                        waiting[index] = self.table.faults.pop()
                else:
                    row[name] = value
                    if is_order and value:
                        self.table.orders.add(place)
        self.table.faults += waiting.values()
        self.table.headings[name] = self.headings[positions[0]]

    def fill(self, column: Column, text: str) -> None:
        name = column.name
        if name in self.layout.positions:
            self.table.warnings.append(
                f"The file has the column {self.table.headings[name]}, so {text!r} is not used."
            )
            return
        try:
            parse = values.parser(column, [text], self.options, heading=name, sheet=self.sheet)
            value = parse(text)
        except ValueError as error:
            raise Unreadable(f"The value {text!r} for every row's {name}: {error}") from None
        self.table.headings[name] = name
        stored = f"{shown(value)} {'' if column.shape == 'fraction' else column.quantity}".strip()
        self.table.notes.append(f"{column.label or name} is {stored or 'blank'} in every row.")
        for row in self.rows:
            row[name] = value

    def move_times(self, column: Column) -> None:
        """Move each time of day from a date to the column that holds its time."""
        for row, place in zip(self.rows, self.places, strict=True):
            if not isinstance(moment := row.get(column.name), datetime):
                continue
            heading, clock = self.table.headings[column.name], f"{moment:%H:%M}"
            if (own := row.get(column.clock)) and not f"0{own}".startswith((clock, f"0{clock}")):
                message = f"The column {heading} gives another time, {clock}. Keep only one."
                self.table.fault(place, column.clock, own, message)
            self.table.headings.setdefault(column.clock, heading)
            row |= {column.name: moment.date(), column.clock: clock}

    def _parsed(self, column: Column, heading: str, cells: Sequence[Cell]) -> dict[Cell, object]:
        """Each distinct cell's value, or the error that says why it has none."""
        known: dict[Cell, object] = dict.fromkeys(cells)
        distinct = [cell for cell in known if cell != ""]
        parse = values.parser(column, distinct, self.options, heading=heading, sheet=self.sheet)
        for cell in distinct:
            try:
                known[cell] = parse(cell)
            except ValueError as error:
                known[cell] = error.with_traceback(None)
        unit = values.unit_of(heading, self.options)
        read = ReadColumn(column, heading, unit, self.places, cells, known)
        self.table.notes += read.notes()
        self.table.warnings += read.warnings()
        return known

    def _fault(self, column: Column, place: Place, cell: Cell, error: ValueError) -> None:
        fault = self.table.about(place, column.name, cell, str(error))
        asked = isinstance(error, values.UnknownWord) and column.words and fold(cell)
        if asked:
            self.table.ask(fault, column.words, values.choices_of(column))
        else:
            self.table.faults.append(fault)

    def _second_mode(
        self, row: dict[str, object], place: Place, cell: Cell, mode: str, unknown: Fault | None
    ) -> None:
        if unknown:
            row["failure_mode"] = mode
        elif row.get("failure_mode", mode) != mode:
            message = (
                f"This means {mode}, but another column of the row means {row['failure_mode']}. "
                'Map the code within its group, as in --mode-code "GROUP/0010=FTC", '
                'or leave one column unread with --column "HEADING=".'
            )
            self.table.fault(place, "failure_mode", cell, message)

    def _in_code_groups(self, column: Column, at: int) -> list[Cell]:
        """SAP numbers its codes within each code group, so `0010` alone can mean several modes."""
        cells = self.cells[at]
        if column.name != "failure_mode" or "code_group" not in self.layout.positions:
            return cells
        groups = list(map(shown, self.cells[self.layout.positions["code_group"][0]]))
        spelled: dict[tuple[str, Cell], Cell] = {}
        bare: dict[Cell, list[str]] = defaultdict(list)
        for group, cell in dict.fromkeys(zip(groups, cells, strict=True)):
            codes = [fold(shown(cell)), fold(shown(cell)).lstrip("0")]
            if own := [code for code in codes if group and fold(group) + code in column.own_codes]:
                spelled[group, cell] = f"{group}/{own[0]}"
            elif group and cell != "" and column.own_codes.intersection(codes):
                bare[cell].append(group)
        for cell, some in bare.items():
            code = shown(cell)
            example = f'--mode-code "{some[0]}/{code}=MODE"'
            if len(some) == 1:
                self.table.warnings.append(
                    f"The code {code} is mapped without a code group. It is used for {some[0]}."
                )
                continue
            place = self.places[cells.index(cell)]
            message = (
                f"This code stands in the code groups {', '.join(some[:10])}, and may mean "
                f"different modes. Map it within each, as in {example}."
            )
            self.table.fault(place, "failure_mode", cell, message)
        return [spelled.get(pair, pair[1]) for pair in zip(groups, cells, strict=True)]
