"""The words that the reading modules share, and the limits on a file."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from sisapp.core import units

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
    """One thing wrong with a file, or the reason why a row was left out.

    If `value` is a word that we do not know, `words` names the list of the user's own words that
    it could join, and `choices` has what it could mean.
    """

    message: str
    place: Place | None = None
    column: str = ""
    value: str = ""
    words: str = ""
    choices: tuple[str, ...] = ()

    @property
    def heading(self) -> str:
        """The column as the file names it, without our own name for it."""
        return re.sub(r" \([a-z_]+\)$", "", self.column)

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
    marks: Mapping[int, str] = field(default_factory=dict)  # “hidden” or “struck out”, by row.
    counts_from_1904: bool = False  # Old Mac workbooks number their days from then.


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
    label: str = ""  # What our pages call it, which is a known heading too.
    words: str = ""  # The list of the user's own words that serves this column.
    own_codes: frozenset[str] = frozenset()  # The keys of `choices` that the user gave.
    clock: str = ""  # The column that takes the time of day, if a date's cell has one.
    zone: datetime.tzinfo = datetime.UTC  # The time zone in which that time is stored.

    @property
    def quantity(self) -> str:
        if self.shape == "fraction":
            return units.SHARE
        return units.quantity_of(self.name) if self.shape == "number" else ""


@dataclass(frozen=True)
class Options:
    """What the user settles where the file does not.

    `columns` maps headings to columns, as does the facility's `saved_columns`. `modes` and
    `methods` map a plant's own codes to the catalogue's, and `words` does that for other columns.
    `units` gives a heading its unit, and `constants` gives a missing column one value for all rows.
    `holds` says what a workbook's sheet holds. A key written `Sheet!key` is for that sheet alone.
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
    words: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    saved_units: Mapping[str, str] = field(default_factory=dict)
    constants: Mapping[str, str] = field(default_factory=dict)
    holds: Mapping[str, str] = field(default_factory=dict)
    prefix: str = ""
    overwrite: bool = False
    # A user who types the name `test_months` has said the unit. The pages show no such names.
    mapped_in_months: bool = True

    def of_sheet(self, sheet: str, sheets: Iterable[str]) -> Self:
        """The options for one of a workbook's sheets."""
        every = tuple(f"{name.lower()}!" for name in sheets)

        def own(given: Mapping[str, str]) -> dict[str, str]:
            start = f"{sheet.lower()}!"
            shared = {key: x for key, x in given.items() if not key.lower().startswith(every)}
            return shared | {
                key[len(start) :]: x for key, x in given.items() if key.lower().startswith(start)
            }

        return replace(
            self,
            columns=own(self.columns),
            units=own(self.units),
            saved_units=own(self.saved_units),
            constants=own(self.constants),
        )


def fold(text: object) -> str:
    """Letters and digits only, in one case: `Functional Loc.` and `FUNCTIONAL_LOC` are one."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(text)).casefold())


def shown(cell: object) -> str:
    """A cell as its spreadsheet shows it."""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return "" if cell is None else str(cell).replace("\0", "")


def plain(cell: Cell) -> str:
    """One line, without a leading apostrophe, and with ordinary digits and letters."""
    return " ".join(unicodedata.normalize("NFKC", shown(cell)).lstrip("'").split())


def missing(name: str) -> str:
    return (
        f'The column {name} is missing. Name its heading with --column "HEADING={name}", '
        f'or give all rows one value with --set "{name}=VALUE".'
    )


def check_size(*, rows: int = 0, columns: int = 0) -> None:
    if rows > MAX_ROWS:
        raise Unreadable(f"The file has more than {MAX_ROWS:,} rows. Split it.")
    if columns > MAX_COLUMNS:
        raise Unreadable(f"The file has more than {MAX_COLUMNS:,} columns.")
    if rows * columns > MAX_CELLS:
        raise Unreadable(f"The file has more than {MAX_CELLS:,} cells. Split it.")
