"""A report as plain sections and tables, from which its pages and its workbook are both made."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

from sisapp.core import formats, sheets


class Cell(NamedTuple):
    """A value whose text its column cannot give. The workbook gets the value."""

    value: Any
    text: str
    tone: str = ""


class Column(NamedTuple):
    heading: str
    style: str = ""
    show: Callable[[Any], str] = formats.plain


def key(heading: str) -> Column:
    return Column(heading, "key")


def figure(heading: str, show: Callable[[Any], str] = formats.number) -> Column:
    return Column(heading, "num", show)


def marked(tone: str, text: str) -> Cell:
    return Cell(text, text, tone)


@dataclass(frozen=True)
class Table:
    name: str
    """Also its worksheet's, so at most 31 characters."""
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    empty: str = "None."

    def sheet(self) -> Iterator[Sequence[Any]]:
        yield [column.heading for column in self.columns]
        for row in self.rows:
            yield [cell.value if isinstance(cell, Cell) else cell for cell in row]
        if self.note:
            yield from ([], [self.note])

    def body(self) -> SafeString:
        """Built here because a template takes seconds over a large plant's cells."""
        rows = ("".join(map(_html, self.columns, row)) for row in self.rows)
        return mark_safe("".join(f"<tr>{cells}</tr>\n" for cells in rows))


def _html(column: Column, value: Any) -> str:
    text, tone = (value.text, value.tone) if isinstance(value, Cell) else (column.show(value), "")
    return format_html('<td class="{}">{}</td>', f"{column.style} {tone}".strip(), text)


@dataclass(frozen=True)
class Section:
    title: str
    tables: Sequence[Table]
    intro: str = ""


def workbook(tables: Sequence[Table]) -> bytes:
    return sheets.write_xlsx({table.name: table.sheet() for table in tables})
