"""The table of a list, its columns, and what an export of it holds."""

from collections.abc import Callable, Iterator, Sequence
from html import unescape
from typing import Any

import django_tables2 as tables
from django.urls import reverse
from django.utils.html import format_html, format_html_join, strip_tags
from django.utils.safestring import SafeString
from django.utils.text import Truncator

from sisapp.core import formats
from sisapp.core.templatetags.ui import badge

_UNITS: dict[object, str] = {formats.months: " (months)", formats.hours: " (h)"}


class Table(tables.Table):
    """`secondary` names the columns that a narrow screen does without."""

    request: Any
    secondary: Sequence[str] = ()

    def get_column_class_names(self, classes_set: set[str], bound_column: Any) -> set[str]:
        return classes_set | {"secondary"} if bound_column.name in self.secondary else classes_set

    def address(self, route: str, *keys: object, **query: object) -> str:
        """The address of a page in the facility that is open."""
        return reverse(route, args=[self.request.facility.code, *keys], query=query)

    def exported(self) -> Iterator[Sequence[object]]:
        """The headings, then every row: numbers as numbers, and text whole and plain."""
        columns = [c for c in self.columns.iterall() if not c.column.exclude_from_export]
        yield [f"{c.header}{_UNITS.get(getattr(c.column, 'show', None), '')}" for c in columns]
        for row in self.rows:
            yield [_exported(row, column) for column in columns]


def _exported(row: Any, column: Any) -> object:
    if isinstance(column.column, Figure | Text):
        return column.accessor.resolve(row.record, quiet=True)
    cell = row.get_cell_value(column.name)
    if isinstance(cell, SafeString):
        return unescape(strip_tags(cell))
    return None if cell == formats.MISSING else cell


def page(route: str) -> Callable[..., str]:
    """For `linkify`: the cell's value is the key of a page."""
    return lambda table, value: table.address(route, value)


class Figure(tables.Column):
    """A right-aligned number, which `show` writes for the page."""

    def __init__(self, *args: Any, show: Callable[[Any], str] = formats.number, **kw: Any) -> None:
        super().__init__(*args, attrs={"cell": {"class": "num"}}, **kw)
        self.show = show

    def render(self, value: Any) -> str:
        return self.show(value)


class Key(tables.Column):
    """A tag, reference or date, which must not break over lines."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, attrs={"cell": {"class": "nowrap"}}, **kwargs)


class Text(tables.Column):
    """Free text, which gets room and is cut short on the page."""

    def __init__(self, *args: Any, most: int = 120, **kwargs: Any) -> None:
        super().__init__(*args, attrs={"cell": {"class": "prose"}}, **kwargs)
        self.most = most

    def render(self, value: str) -> str:
        return Truncator(value).chars(self.most)


class Badge(tables.Column):
    """A row's status. `state` takes the row and gives a tone and a word, or None."""

    def __init__(
        self, state: Callable[[Any], tuple[str, str] | None], title: str = "Status", **kwargs: Any
    ) -> None:
        super().__init__(title, empty_values=(), **kwargs)
        self.state = state

    def render(self, record: Any) -> str:
        return badge(*state) if (state := self.state(record)) else formats.MISSING


class Links(tables.Column):
    """Several keys, of which the first few each link to their own page."""

    MOST = 6

    def __init__(self, route: str, title: str) -> None:
        super().__init__(title, empty_values=([],))
        self.route = route

    def render(self, value: Sequence[str], table: Table) -> str:
        links = ((table.address(self.route, key), key) for key in value[: self.MOST])
        shown = format_html_join(", ", '<a class="nowrap" href="{}">{}</a>', links)
        more = len(value) - self.MOST
        return format_html("{} and {} more", shown, more) if more > 0 else shown

    def value(self, value: Sequence[str]) -> str:
        return ", ".join(value)
