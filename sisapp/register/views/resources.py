"""The list, form and details that the pages of every resource are made of."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar

import django_filters
from django.contrib import messages
from django.core.exceptions import ObjectDoesNotExist
from django.db.models import QuerySet
from django.forms import BaseForm
from django.http import Http404, HttpResponse
from django.urls import reverse
from django.utils.html import format_html

from sisapp.core import formats
from sisapp.core.forms import Sections, form_page, posted
from sisapp.core.lists import list_page
from sisapp.core.tables import Table
from sisapp.register.access import FacilityRequest
from sisapp.register.edits import Edit
from sisapp.register.forms.resources import ResourceForm
from sisapp.register.models import Entry, Facility
from sisapp.register.resources import TAGS, TYPES, Resource, Row
from sisapp.register.values import label_of
from sisapp.register.views.revising import save_or_revise

M = TypeVar("M", bound=Entry)
Save = Callable[[Row], str | HttpResponse]


def entry_or_404(request: FacilityRequest, resource: Resource[M], key: str) -> M:
    try:
        return resource.get(request.facility, key)
    except ObjectDoesNotExist:
        raise Http404 from None


def resource_list(
    request: FacilityRequest,
    resource: Resource[Any],
    *,
    table: type[Table],
    empty: str,
    rows: QuerySet[Any] | None = None,
    filters: type[django_filters.FilterSet] | None = None,
    template: str = "list.html",
    context: Mapping[str, object] | None = None,
) -> HttpResponse:
    """A list with Add and Import buttons, whose export `import` reads back."""
    code, actions = request.facility.code, []
    if request.actor.can(resource.role):
        actions = [
            ("Import", f"{reverse('import', args=[code])}?kind={resource.name}"),
            (
                resource.adding or f"Add {resource.singular}",
                reverse(f"{resource.name}-new", args=[code]),
            ),
        ]
    return list_page(
        request,
        title=resource.plural[0].upper() + resource.plural[1:],
        rows=resource.all(request.facility) if rows is None else rows,
        table=table,
        filters=filters or resource.filters,
        template=template,
        empty=empty,
        context={
            "resource": resource,
            "actions": actions,
            "bulk": bulk_buttons(request, resource),
            **(context or {}),
        },
    )


def bulk_buttons(request: FacilityRequest, resource: Resource[Any]) -> list[tuple[str, str, str]]:
    """For `list.html`: the words, the address and the name of each button for ticked rows."""
    buttons = [(words, action, "") for action, words in resource.bulk_actions.items()]
    if resource.bulk_columns:
        buttons += [("Edit", "edit", ""), ("Raise a revision", "edit", "revise")]
    return [
        (words, reverse(f"{resource.name}-bulk-{action}", args=[request.facility.code]), name)
        for words, action, name in (buttons if request.actor.can_engineer else ())
    ]


def save_form(
    request: FacilityRequest,
    edit: Edit,
    resource: Resource[M],
    entry: M | None,
    row: Row,
    reason: str = "",
) -> M:
    """Add the row, or save it over the entry that the form showed."""
    facility, actor = request.facility, request.actor
    if entry is None:
        return resource.add(facility=facility, actor=actor, row=row, reason=reason)
    with edit.of(resource.name, entry):
        row = {**row, resource.key: str(entry)}
        outcome = resource.save(facility=facility, actor=actor, rows=[row], reason=reason)
    for warning in outcome.warnings:
        messages.warning(request, warning)
    return outcome.entries[0]


def resource_form(
    request: FacilityRequest,
    resource: Resource[Any],
    sections: Sections,
    key: str | None = None,
    *,
    initial: Row | None = None,
    intro: str = "",
    adapt: Callable[[BaseForm, Facility, Any], None] | None = None,
    template: str = "form.html",
    around: Callable[[Save, Any, Row], str | HttpResponse] | None = None,
) -> HttpResponse:
    """Edit the entry with this key, or add one. The query string can fill in a new one's fields.

    `around` gets the function that saves, the entry and the form's row, and saves as it sees fit.
    """
    edit = Edit(request)
    entry = None if key is None else entry_or_404(request, resource, key)
    form = ResourceForm(
        posted(request),
        resource=resource,
        facility=request.facility,
        sections=sections,
        initial=resource.row(entry) if entry else {**(initial or {}), **request.GET.dict()},
    )
    form.fields[resource.key].disabled = entry is not None
    for name in [name for name in form.fields if not resource.in_use(request.facility, name)]:
        del form.fields[name]
    if adapt:
        adapt(form, request.facility, entry)

    back = (
        entry.get_absolute_url() if entry else reverse(resource.name, args=[request.facility.code])
    )

    def save(row: Row) -> str | HttpResponse:
        def save_row() -> str:
            return save_form(request, edit, resource, entry, row).get_absolute_url()

        title = f"Change {entry}" if entry else f"Add {resource.singular} {row.get(resource.key)}"
        return save_or_revise(request, save_row, title=title, back=back)

    return form_page(
        request,
        form,
        partial(around, save, entry) if around else save,
        title=f"Edit {entry}" if entry else resource.adding or f"Add {resource.singular}",
        template=template,
        intro=intro,
        edit=edit,
        cancel=back,
        revisable=resource in (TYPES, TAGS) and (entry is not None or resource is TAGS),
    )


def details(resource: Resource[M], entry: M, names: Sequence[str] = ()) -> list[tuple[str, str]]:
    """(label, value) for `parts/details.html`, leaving out what is blank."""
    row, shown = resource.row(entry), []
    for name in names or list(resource.fields)[1:]:
        field, value = resource.fields[name], row[name]
        if value in (None, "") or value is False:
            continue
        if not resource.in_use(entry.facility, name):
            continue
        linked = getattr(entry, name) if field.is_relation else None
        if isinstance(linked, Entry):
            text: str = format_html('<a href="{}">{}</a>', linked.get_absolute_url(), linked)
        else:
            chosen = dict(field.flatchoices).get(value) if field.choices else None
            text = formats.plain(chosen or getattr(linked, "label", value))
        shown.append((label_of(field), text))
    return shown
