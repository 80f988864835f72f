"""The one kind of list page: it sorts, filters, pages and exports."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import reduce
from operator import or_
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.text import slugify

from sisapp.core import formats, sheets

PAGE_SIZE = 50


class Table(tables.Table):
    class Meta:
        default = formats.MISSING


class Figure(tables.Column):
    """A right-aligned number. `show` writes it for the page; an export gets the number."""

    def __init__(self, *args: Any, show: Callable[[Any], str] = formats.number, **kw: Any) -> None:
        super().__init__(*args, attrs={"cell": {"class": "num"}}, **kw)
        self.show = show

    def render(self, value: Any) -> str:
        return self.show(value)

    def value(self, value: Any) -> Any:
        return value


class Key(tables.Column):
    """A tag, reference or date, which must not break over lines."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, attrs={"cell": {"class": "nowrap"}}, **kwargs)


class Search(django_filters.CharFilter):
    """Finds rows in which every word stands in one of the given fields."""

    def __init__(self, *fields: str) -> None:
        super().__init__(label="Search", max_length=200, widget=forms.SearchInput)
        self.searched = fields

    def filter(self, qs: QuerySet[Any], value: str) -> QuerySet[Any]:
        for word in (value or "").split()[:10]:
            qs = qs.filter(reduce(or_, (Q(**{f"{f}__icontains": word}) for f in self.searched)))
        return qs


class SearchForm(forms.Form):
    search = forms.CharField(label="Search", required=False, widget=forms.SearchInput)


class YesNo(django_filters.BooleanFilter):
    """Django calls the blank choice "Unknown"; in a filter it means all."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        widget = forms.NullBooleanSelect()
        widget.choices = [("unknown", "All"), ("true", "Yes"), ("false", "No")]
        super().__init__(*args, widget=widget, **kwargs)


class Day(django_filters.DateFilter):
    def __init__(self, field_name: str, lookup_expr: str, label: str) -> None:
        widget = forms.DateInput({"type": "date"})
        super().__init__(field_name, lookup_expr, label=label, widget=widget)


def _exported(table: tables.Table) -> Iterator[Sequence[object]]:
    columns = [c for c in table.columns.iterall() if not c.column.exclude_from_export]
    yield [column.header for column in columns]
    for row in table.rows:
        cells = (row.get_cell_value(column.name) for column in columns)
        yield [None if cell == formats.MISSING else cell for cell in cells]


def list_page(
    request: HttpRequest,
    *,
    title: str,
    rows: Any,
    table: type[tables.Table],
    empty: str,
    filters: type[django_filters.FilterSet] | None = None,
    searched: str = "",
    template: str = "list.html",
    context: Mapping[str, Any] | None = None,
) -> HttpResponse:
    """Show a queryset or a list. `empty` says what to do next when there is nothing in it.

    A queryset takes `filters`; a list of dictionaries takes `searched`, the key to search in.
    `context` may hold `intro`, and `actions` and `tabs` as (label, address) pairs.
    """
    filterset = filters(request.GET, rows, request=request) if filters else None
    form = filterset.form if filterset else SearchForm(request.GET) if searched else None
    if searched:
        text = request.GET.get("search", "").strip().casefold()
        rows = [row for row in rows if text in str(row[searched]).casefold()]
    shown = table(filterset.qs if filterset else rows, default=formats.MISSING)
    config = tables.RequestConfig(request, paginate={"per_page": PAGE_SIZE})
    if (format_ := request.GET.get("export", "")) in sheets.CONTENT_TYPES:
        config.paginate = False
        name = slugify(title)
        content = sheets.write(_exported(config.configure(shown)), format=format_, name=name)
        return sheets.download(content, f"{name}.{format_}")
    shown.before_render(request)
    shown.per_page_field = ""  # The page size is ours to set.
    return render(
        request,
        template,
        {
            "title": title,
            "table": config.configure(shown),
            "filter_form": form,
            "filtered": bool(form and form.has_changed()),
            "empty": empty,
            **(context or {}),
        },
    )
