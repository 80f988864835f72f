"""The words that the reading modules share, and the limits on a file."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

# sisapp's choice, so that one file cannot use up a small server's memory. Excel itself has
# 1,048,576 rows.
MAX_FILE_BYTES = 200_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_ROWS = 1_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 30_000_000

Cell = str | float | datetime.date | datetime.time | datetime.timedelta
Row = tuple[int, Sequence[Cell]]


class Place(NamedTuple):
    """A row as a spreadsheet program numbers it. Only workbooks have sheet names."""

    sheet: str
    row: int

    def __str__(self) -> str:
        return f"sheet {self.sheet}, row {self.row}" if self.sheet else f"row {self.row}"


@dataclass(frozen=True)
class Fault:
    """One thing wrong with a file."""

    message: str
    place: Place | None = None
    column: str = ""
    value: str = ""

    def __str__(self) -> str:
        where = [
            str(self.place or ""),
            self.column and f"column {self.column}",
            self.value and f"value {self.value[:80]!r}",
        ]
        return ": ".join(filter(None, [", ".join(filter(None, where)), self.message]))


class Unreadable(ValueError):
    """The file as a whole cannot be used."""


@dataclass(frozen=True)
class Sheet:
    """`rows` starts again at each call, so that a long text file is never held as cells."""

    rows: Callable[[], Iterable[Row]]
    name: str = ""
    separator: str = ""
    hidden: bool = False
    note: str = ""


@dataclass(frozen=True)
class Column:
    """A column that an import knows. `choices` maps each folded spelling to its value.

    The first of a resource's columns is its key. One of the shape `unread` is only ever exported.
    """

    name: str
    shape: str = "text"
    required: bool = False
    choices: Mapping[str, object] = field(default_factory=dict)
    advice: str = ""


@dataclass(frozen=True)
class Options:
    """What the user settles where the file does not.

    `columns` maps headings to columns, as does the facility's `saved_columns`. `modes` and
    `methods` map a plant's own codes to the catalogue's.
    """

    sheet: str = ""
    encoding: str = ""
    date_order: str = ""
    decimal: str = ""
    percent: Sequence[str] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    saved_columns: Mapping[str, str] = field(default_factory=dict)
    modes: Mapping[str, str] = field(default_factory=dict)
    methods: Mapping[str, str] = field(default_factory=dict)
    skip_unknown: bool = False


def fold(text: object) -> str:
    """Letters and digits only, in one case: `Functional Loc.` and `FUNCTIONAL_LOC` are one."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(text)).casefold())


def shown(cell: object) -> str:
    """A cell as its spreadsheet shows it."""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return "" if cell is None else str(cell).replace("\0", "")


def missing(name: str) -> str:
    return f'The column {name} is missing. Name its heading with --column "HEADING={name}".'


def check_size(*, rows: int = 0, columns: int = 0) -> None:
    if rows > MAX_ROWS:
        raise Unreadable(f"The file has more than {MAX_ROWS:,} rows. Split it.")
    if columns > MAX_COLUMNS:
        raise Unreadable(f"The file has more than {MAX_COLUMNS:,} columns.")
    if rows * columns > MAX_CELLS:
        raise Unreadable(f"The file has more than {MAX_CELLS:,} cells. Split it.")
