"""A document as plain sections, tables and charts, from which its pages and workbook are made."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from html import escape
from typing import Any, NamedTuple

from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe

from sisapp.core import formats, sheets

# The pages that can show an earlier day.
_DATED = ("sifs-detail", "populations-detail")


class Cell(NamedTuple):
    """A value whose text or link its column cannot give. The workbook gets the value."""

    value: Any
    text: str
    tone: str = ""
    route: str = ""
    """The page whose key the value is."""
    address: str = ""


class Column(NamedTuple):
    heading: str
    style: str = ""
    """`screen` is for a column of links, which neither paper nor the workbook has."""
    show: Callable[[Any], str] = formats.plain
    route: str = ""


def key(heading: str, route: str = "") -> Column:
    return Column(heading, "key", route=route)


def figure(heading: str, show: Callable[[Any], str] = formats.number) -> Column:
    return Column(heading, "num", show)


def marked(tone: str, text: str) -> Cell:
    return Cell(text, text, tone)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


SIF, TAG = key("SIF", "sifs-detail"), key("Tag", "tags-detail")
POPULATION = Column("Population", "subject", route="populations-detail")
FAILURE = key("Failure report", "failures-detail")


class Place(NamedTuple):
    """The facility and day that a document's links lead to."""

    code: str
    day: date

    def address(self, route: str, name: object) -> str:
        query = {"as_of": self.day.isoformat()} if route in _DATED else None
        return reverse(route, args=[self.code, name], query=query)


@dataclass(frozen=True)
class Table:
    name: str
    """Also its worksheet's, so at most 31 characters."""
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    empty: str = "None."
    most: int | None = None
    """How many rows the pages show. The workbook has all."""
    place: Place | None = None

    @property
    def is_long(self) -> bool:
        """Whether it is likely to run over the end of a printed page."""
        return len(self.rows) > 20

    @property
    def left_out(self) -> int:
        return len(self.rows) - len(self.rows[: self.most])

    def values(self) -> Iterator[list[Any]]:
        """The headings, and then each row."""
        kept = [i for i, column in enumerate(self.columns) if column.style != "screen"]
        yield [self.columns[i].heading for i in kept]
        for row in self.rows:
            yield [row[i].value if isinstance(row[i], Cell) else row[i] for i in kept]

    def sheet(self) -> Iterator[Sequence[Any]]:
        yield from self.values()
        if self.note:
            yield from ([], [self.note])

    def body(self) -> SafeString:
        """Built here because a template takes seconds over a large plant's cells."""
        rows = ("".join(map(self._html, self.columns, row)) for row in self.rows[: self.most])
        return mark_safe("".join(f"<tr>{cells}</tr>\n" for cells in rows))

    def _html(self, column: Column, value: Any) -> str:
        cell = (
            value
            if isinstance(value, Cell)
            else Cell(value, column.show(value), route=column.route)
        )
        text, address = escape(str(cell.text)), cell.address
        if cell.route and cell.value and self.place:
            address = self.place.address(cell.route, cell.value)
        if address:
            text = f'<a href="{escape(address)}">{text}</a>'
        style = f"{column.style} {cell.tone}".strip()
        return f'<td class="{style}">{text}</td>'


class Bar(NamedTuple):
    label: str
    parts: Sequence[tuple[str, float]]
    """The style and length of each part."""
    text: str


@dataclass(frozen=True)
class Chart:
    """Bars against a line at 1. They need no script, so that they can be frozen and printed."""

    name: str
    bars: Sequence[Bar]
    line: str
    legend: Sequence[tuple[str, str]] = ()
    longest: float = 3.0
    """A longer bar is cut, so that one far past the line does not flatten the others."""

    @property
    def scale(self) -> float:
        lengths = (sum(length for _, length in bar.parts) for bar in self.bars)
        return min(max(1.1, *lengths), self.longest)

    @property
    def line_at(self) -> str:
        return f"{100 / self.scale:.2f}"

    def drawn(self) -> Iterator[tuple[Bar, list[tuple[str, str]]]]:
        """Each bar with its parts' styles and widths in per cent."""
        scale = self.scale
        for bar in self.bars:
            whole = max(scale, sum(length for _, length in bar.parts))
            yield bar, [(style, f"{100 * length / whole:.2f}") for style, length in bar.parts]


@dataclass(frozen=True)
class Section:
    title: str
    tables: Sequence[Table]
    intro: str = ""
    chart: Chart | None = None
    applies: bool = True
    """The pages leave out a section that does not apply. The workbook keeps its sheets."""


def pages_of(sections: Sequence[Section], place: Place | None) -> dict[str, object]:
    """`sections` and `omitted`, for followup/reports/document.html."""
    linked = [
        replace(section, tables=[replace(table, place=place) for table in section.tables])
        for section in sections
        if section.applies
    ]
    return {"sections": linked, "omitted": [s.title for s in sections if not s.applies]}


def footer(*parts: object) -> str:
    """The text at the foot of each printed page, escaped for a string in a stylesheet."""
    text = " · ".join(map(str, parts))
    return "".join(c if c.isalnum() or c in " ·-" else f"\\{ord(c):x} " for c in text)


def workbook(tables: Sequence[Table]) -> bytes:
    return sheets.write_xlsx({table.name: table.sheet() for table in tables})
