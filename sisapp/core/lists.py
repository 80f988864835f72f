"""Every list page: it sorts, filters, pages and exports."""

from collections.abc import Mapping, Sequence
from functools import reduce
from operator import or_
from typing import Any

import django_filters
import django_tables2 as tables
from django import forms
from django.conf import settings
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.urls import resolve
from django.utils.text import slugify
from django_filters.utils import get_model_field

from sisapp.core import formats, jobs, sheets
from sisapp.core.search import NAME_LENGTH, bare, loosely
from sisapp.core.tables import Table

PAGE_SIZE = 50
LARGE_EXPORT = 2000  # rows. sisapp's choice: about a second's work.
# A list with more filters than fit in a row folds these away.
FILTERS_IN_A_ROW = 4
SELDOM_USED = ("tag", "sif", "detection", "date_from", "date_to", "voided")


class Search(django_filters.CharFilter):
    """Finds rows in which every word stands in one of the fields, in a name however punctuated."""

    def __init__(self, *fields: str) -> None:
        super().__init__(label="Search", max_length=200, widget=forms.SearchInput)
        self.searched = fields

    def filter(self, qs: QuerySet[Any], value: str) -> QuerySet[Any]:
        names = [path for path in self.searched if _is_name(qs.model, path)]
        for word in (value or "").split()[:10]:
            exact = [Q(**{f"{path}__icontains": word}) for path in self.searched]
            qs = qs.filter(reduce(or_, [*exact, *(loosely(path, word) for path in names)]))
        return qs


def _is_name(model: Any, path: str) -> bool:
    field = get_model_field(model, path)
    return bool(field and 0 < (field.max_length or 0) <= NAME_LENGTH)


class SearchForm(forms.Form):
    search = forms.CharField(label="Search", required=False, widget=forms.SearchInput)


class Day(django_filters.DateFilter):
    def __init__(self, field_name: str, lookup_expr: str, label: str) -> None:
        widget = forms.DateInput({"type": "date"})
        super().__init__(field_name, lookup_expr, label=label, widget=widget)


def _search(rows: Any, keys: Sequence[str], text: str) -> list[Any]:
    def words_of(row: Any) -> str:
        return " ".join(str(tables.A(key).resolve(row, quiet=True) or "") for key in keys)

    def matches(row: Any) -> bool:
        held = words_of(row).casefold()
        parts = [held, *map(bare, held.split())]
        return all(word in held or any((bare(word) or word) in p for p in parts) for word in words)

    words = text.casefold().split()
    return [row for row in rows if not words or matches(row)]


def _filter_context(form: forms.BaseForm) -> dict[str, object]:
    fields = form.visible_fields()
    for field in fields:
        if isinstance(widget := field.field.widget, forms.NullBooleanSelect):
            widget.choices = [("unknown", "All"), ("true", "Yes"), ("false", "No")]
    folded = [f for f in fields if f.name in SELDOM_USED and len(fields) > FILTERS_IN_A_ROW]
    return {
        "filter_form": form,
        "filtered": form.has_changed(),
        "usual_filters": [field for field in fields if field not in folded],
        "more_filters": folded,
        "more_in_use": any(field.name in form.changed_data for field in folded),
    }


def is_large(rows: Any) -> bool:
    """Whether exporting a queryset or a list is work for a worker."""
    if isinstance(rows, QuerySet):
        return rows.order_by()[LARGE_EXPORT:].exists()
    return len(rows) > LARGE_EXPORT


class _JobRequest(HttpRequest):
    htmx = False


@jobs.job
def _export(user: Any, path: str, query: str) -> bytes:
    """Ask a list's own view for its export, so that a worker writes just what the page would."""
    request = _JobRequest()
    request.method, request.user, request.GET = "GET", user, QueryDict(query)
    request.path = request.path_info = path
    request.resolver_match = route = resolve(path)
    answer = route.func(request, *route.args, **route.kwargs)
    if "Content-Disposition" not in answer:
        raise jobs.JobFailed("The list changed before it could be exported. Try again.")
    return answer.content


def list_page(
    request: HttpRequest,
    *,
    title: str,
    rows: Any,
    table: type[Table],
    empty: str,
    filters: type[django_filters.FilterSet] | None = None,
    searched: Sequence[str] = (),
    form: forms.BaseForm | None = None,
    template: str = "list.html",
    context: Mapping[str, object] | None = None,
) -> HttpResponse:
    """Show a queryset or a list. `empty` says what to do next when there is nothing in it.

    A queryset takes `filters`, and a list `searched`, the keys to search in. A view that filters
    for itself gives its `form`. `context` may hold `intro`, and `actions` and `tabs` as
    (label, address) pairs.
    """
    if filters:
        filterset = filters(request.GET, rows, request=request)
        form, rows = filterset.form, filterset.qs
    elif searched:
        form = form or SearchForm(request.GET)
        rows = _search(rows, searched, request.GET.get("search", ""))
    shown = table(rows, default=formats.MISSING)
    config = tables.RequestConfig(request, paginate={"per_page": PAGE_SIZE})
    if (format_ := request.GET.get("export", "")) in sheets.CONTENT_TYPES:
        config.paginate = False
        name = slugify(title)
        if settings.REDIS_URL and not isinstance(request, _JobRequest) and is_large(rows):
            content = jobs.call(_export, request.user, request.path_info, request.GET.urlencode())
        else:
            content = sheets.write(config.configure(shown).exported(), format=format_, name=name)
        return sheets.download(content, f"{name}.{format_}")
    shown.before_render(request)
    shown.per_page_field = ""  # So that no address can ask for a huge page.
    return render(
        request,
        template,
        {
            "title": title,
            "table": config.configure(shown),
            "empty": empty,
            **(_filter_context(form) if form else {}),
            **(context or {}),
        },
    )
