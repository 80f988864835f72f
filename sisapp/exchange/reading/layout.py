"""Find the tables in a file, among its titles, and choose the sheets to read."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, dropwhile, islice, pairwise, takewhile

from sisapp.core.units import is_unit

from .base import Cell, Column, Options, Row, Sheet, Unreadable, check_size, fold, shown
from .formats import read_sheets
from .headings import Headings, labels

Knows = Callable[[Cell], bool]
# sisapp's choices, far beyond any report's title block or any sheet that a person keeps.
HEADING_WITHIN_ROWS = 200
MOST_TABLES = 100


@dataclass(frozen=True)
class Block:
    """One table of a sheet. Its headings end in `row`, and the next table's begin in `end`."""

    sheet: Sheet
    row: int
    cells: Sequence[Cell]
    heading_rows: Sequence[Row]  # One or two, as they are written.
    above: Sequence[Row] = ()  # What stands above the sheet's first table.
    end: int | None = None

    @property
    def headings(self) -> list[str]:
        return labels(self.cells)

    @cached_property
    def samples(self) -> list[Sequence[Cell]]:
        return [cells for _, cells in islice(self.body(), 20)]

    def body(self) -> Iterator[Row]:
        rows = dropwhile(lambda row: row[0] <= self.row, filled_rows(self.sheet))
        return takewhile(lambda row: self.end is None or row[0] < self.end, rows)


@dataclass(frozen=True)
class Layout:
    """A table, and the positions that each column is read from."""

    block: Block
    positions: dict[str, list[int]]
    doubts: list[str]

    @classmethod
    def of(cls, block: Block, headings: Headings) -> "Layout":
        return cls(block, *headings.match(block.cells, block.samples))


def filled_rows(sheet: Sheet) -> Iterator[Row]:
    """Rows that hold something, trimmed, and without the guards that keep text from being run."""
    for number, cells in sheet.rows():
        check_size(columns=len(cells) if sheet.separator else 0)
        row = [cell.strip() if isinstance(cell, str) else cell for cell in cells]
        if row.count("") < len(row):
            if sheet.separator or not sheet.name:
                row = [_unguard(str(x)) if str(x).startswith(("'", '="')) else x for x in row]
            if row.count("") < len(row):
                yield number, row


def _unguard(cell: str) -> str:
    if formula := re.fullmatch(r'="([^"]*)"', cell):
        return formula[1]
    return cell[1:] if re.match(r"'[-=+@'\t\r]", cell) else cell


def trimmed(cells: Sequence[Cell]) -> list[Cell]:
    return list(dropwhile(lambda cell: cell == "", reversed(cells)))[::-1]


def _score(cells: Sequence[Cell], knows: Knows) -> int:
    return len({fold(cell) for cell in cells[:200] if cell and knows(cell)})


def _wordy(cells: Sequence[Cell]) -> bool:
    return all(isinstance(cell, str) and not cell[:1].isdigit() for cell in cells)


def _is_heading(cells: Sequence[Cell], knows: Knows) -> bool:
    if not _wordy(cells):
        return False
    filled = [str(cell) for cell in cells if cell != ""]
    if any(re.search(r"\d", cell) and not knows(cell) for cell in filled[:3]):
        return False
    return _score(filled, knows) >= min(3, max(2, len(filled) / 2))


def _joined(top: Sequence[Cell], bottom: Sequence[Cell], knows: Knows) -> list[Cell] | None:
    """Two rows as one row of headings, if the lower has units or subheadings for the upper."""
    if not (_wordy(top) and all(isinstance(cell, str) for cell in bottom)):
        return None
    cells: list[Cell] = []
    group, understood, alone = "", 0, 0
    for upper, lower in zip([*top, *[""] * len(bottom)], [*bottom, *[""] * len(top)], strict=True):
        group = str(upper) or group  # A heading that is merged sideways stands in its first cell.
        if lower in ("", upper):
            cells.append(upper)
            alone += bool(upper) and knows(upper)
        elif is_unit(unit := str(lower).strip("()[]")):
            cells.append(f"{group} ({unit})")
            understood += 1
        else:
            both = f"{group} {lower}".strip()
            cells.append(lower if knows(lower) and not knows(both) else both)
            understood += knows(cells[-1])
    better = _score(cells, knows) >= max(_score(top, knows), _score(bottom, knows), 2)
    return trimmed(cells) if understood and alone and better else None


def _blocks(sheet: Sheet, knows: Knows) -> list[Block]:
    start = list(islice(filled_rows(sheet), HEADING_WITHIN_ROWS))
    if not start:
        return []
    scores = [_score(cells, knows) for _, cells in start]
    most = max(scores)
    if most < 2:  # Unknown headings: the first of the fullest rows.
        scores = [len(cells) - list(cells).count("") for _, cells in start]
    best = start[scores.index(max(scores))][0]
    blocks: list[Block] = []
    previous: Row = (0, [])
    for row, following in pairwise(chain(filled_rows(sheet), [(0, [])])):
        (number, cells), before, previous = row, previous, row
        if number != best and (most < 2 or not _is_heading(cells, knows)):
            continue
        if number < best and _score(cells, knows) < min(3, most):
            continue  # A title such as “Status, Location”.
        if blocks and any(trimmed(cells) == trimmed(x) for _, x in blocks[-1].heading_rows):
            continue  # The same headings on a new page, or their own second row.
        block = Block(sheet, number, cells, [row])
        for upper, lower in (row, following), (before, row):
            if lower[0] == upper[0] + 1 and (both := _joined(upper[1], lower[1], knows)):
                block = Block(sheet, lower[0], both, [upper, lower])
                break
        if blocks:
            blocks[-1] = replace(blocks[-1], end=block.heading_rows[0][0])
        else:
            block = replace(block, above=[x for x in start if x[0] < block.heading_rows[0][0]])
        blocks.append(block)
        if len(blocks) > MOST_TABLES:
            raise Unreadable(f"A sheet holds more than {MOST_TABLES} tables. Split the file.")
    return blocks


def find_tables(data: bytes, knows: Knows, encoding: str = "") -> list[list[Block]]:
    """The tables of every sheet that holds something. `knows` says what is a known heading."""
    sheets = read_sheets(data, score=lambda cells: _score(cells, knows), encoding=encoding)
    if not (tables := [blocks for sheet in sheets if (blocks := _blocks(sheet, knows))]):
        raise Unreadable("The file holds no table.")
    return tables


def layouts(data: bytes, columns: Sequence[Column], options: Options) -> list[Layout]:
    headings = Headings(columns, options)
    tables = find_tables(data, headings.knows, options.encoding)
    return [Layout.of(block, headings) for blocks in tables for block in blocks]


def choose(
    every: list[Layout], columns: Sequence[Column], *, kind: str, sheet: str
) -> list[Layout]:
    """The tables of the sheet asked for, or named after the kind, or of all that are alike."""
    by_fullness = sorted(every, key=lambda layout: -len(layout.positions))
    names = list(dict.fromkeys(layout.block.sheet.name for layout in every))
    fullest = {x.block.sheet.name: x for x in reversed(by_fullness)}
    read = _sheets({name: fullest[name] for name in names}, columns, kind, sheet.strip())
    return [layout for layout in every if layout.block.sheet.name in read]


def _sheets(
    every: dict[str, Layout], columns: Sequence[Column], kind: str, asked: str
) -> list[str]:
    if asked:
        if named := [name for name in every if name.strip().lower() == asked.lower()]:
            return named
        names = ", ".join(filter(None, every)) or "none"
        raise Unreadable(f"There is no filled sheet called {asked!r}. The sheets are: {names}.")
    shown_sheets = [name for name, x in every.items() if not x.block.sheet.hidden] or every
    has = {name: every[name].positions.keys() for name in shown_sheets}
    required = {column.name for column in columns if column.required}
    if not (fitting := [name for name in has if required <= has[name]]):
        return [max(has, key=lambda name: len(has[name]))]
    # One mistyped heading must not leave a whole sheet of records unread.
    usual = has[fitting[0]]
    alike = [name for name in has if len(usual - has[name]) == 1 and len(usual) > 2]
    named = [name for name in fitting if fold(name) == fold(kind)]
    fitting = named or [name for name in has if name in fitting or name in alike]
    if any(has[name] != has[fitting[0]] for name in fitting):
        raise Unreadable(
            f"Several sheets could hold {kind}: {', '.join(fitting)}. Name one with --sheet, or "
            "give them all the same headings."
        )
    return fitting


def first_text(cells: Sequence[Cell]) -> str:
    return next(shown(cell) for cell in cells if cell != "")
