"""The list, details, voiding and ending that every kind of record has."""

from collections.abc import Sequence
from typing import Any
from uuid import uuid4

from django.contrib import messages
from django.forms import BaseForm
from django.http import HttpResponse, HttpResponseNotAllowed
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme

from sisapp.core.errors import Refused
from sisapp.core.forms import form_page, posted
from sisapp.records.forms.common import ReasonForm, ask_reference
from sisapp.records.models import Record
from sisapp.records.models.replacements import type_on
from sisapp.records.resources.base import VOIDING, R, RecordResource
from sisapp.records.services.impairments import end_today
from sisapp.records.services.sending import SentBefore, add_once
from sisapp.records.tables import record_badge
from sisapp.register.access import FacilityRequest
from sisapp.register.changes import history_of
from sisapp.register.forms.resources import ResourceForm
from sisapp.register.models import Entry
from sisapp.register.navigation import tabs
from sisapp.register.resources import Row
from sisapp.register.views.resources import details, entry_or_404, resource_form, resource_list


def record_list(request: FacilityRequest, resource: RecordResource[Any]) -> HttpResponse:
    rows = resource.all(request.facility)
    linked_pages = [name for name, model in resource.links.items() if issubclass(model, Entry)]
    rows = rows.prefetch_related(*(f"{name}__facility" for name in linked_pages))
    context = {"tabs": tabs(request, resource.name)}
    return resource_list(
        request, resource, table=resource.table, empty=resource.empty, rows=rows, context=context
    )


def detail_context(
    request: FacilityRequest, resource: RecordResource[Any], record: Record
) -> dict[str, object]:
    tag = getattr(record, "tag", None)
    hidden = {"reference", *VOIDING, *resource.not_in_details}
    return {
        "resource": resource,
        "record": record,
        "unit_type": tag and type_on(tag, record.date),
        "state": record_badge(record),
        "details": details(resource, record, [n for n in resource.fields if n not in hidden]),
        "sifs": tag.sifs.exclude(retired__lte=timezone.localdate()) if tag else (),
        "history": history_of(record),
        "may_edit": request.actor.can(resource.role) and not record.voided,
        "ending": resource.ending if resource.can_end(record) else None,
        **resource.page_context(record, request.actor),
    }


def record_detail(
    request: FacilityRequest, resource: RecordResource[Any], key: str
) -> HttpResponse:
    context = detail_context(request, resource, entry_or_404(request, resource, key))
    return render(request, [f"records/{resource.name}.html", "records/record.html"], context)


def add_from_form(
    request: FacilityRequest,
    form: BaseForm,
    resource: RecordResource[R],
    rows: Sequence[Row],
    *,
    by_tag: bool = False,
) -> list[R]:
    """Save the rows of a valid form that `forms.common.ask_reference` has prepared."""
    given = {"reference": form.cleaned_data["reference"]}
    rows = [{k: v for k, v in row.items() if k != "form_id"} | given for row in rows]
    try:
        return add_once(
            resource,
            facility=request.facility,
            actor=request.actor,
            rows=rows,
            form_id=form.cleaned_data["form_id"],
            by_tag=by_tag,
        )
    except SentBefore:
        form.data = data = request.POST.copy()
        data["form_id"] = str(uuid4())  # The user has been told, so the next sending is a new one.
        raise


def record_form(
    request: FacilityRequest, resource: RecordResource[Any], key: str | None = None
) -> HttpResponse:
    first, *rest = (name for name in resource.columns if name not in VOIDING)
    sections = resource.sections or {"": [*rest[:-1], first, rest[-1]]}
    adapt, template = resource.adapt_form, resource.form_template
    if key is not None:
        return resource_form(request, resource, sections, key, adapt=adapt, template=template)
    form = ResourceForm(
        posted(request),
        resource=resource,
        facility=request.facility,
        sections=sections,
        initial={"date": timezone.localdate(), **request.GET.dict()},
    )
    ask_reference(form)
    adapt(form, request.facility, None)

    def save(row: Row) -> str:
        (record,) = add_from_form(request, form, resource, [row])
        step = resource.next_step(record)
        messages.success(request, f"{record} is saved. {step.words}" if step else "Saved.")
        return step.address if step else record.get_absolute_url()

    return form_page(
        request,
        form,
        save,
        done="",
        title=resource.adding or f"Add {resource.singular}",
        template=template,
        cancel=reverse(resource.name, args=[request.facility.code]),
    )


def _with_reason(
    request: FacilityRequest, record: Any, service: Any, verb: str, intro: str
) -> HttpResponse:
    def save(values: Row) -> str:
        saved = service(facility=request.facility, actor=request.actor, key=str(record), **values)
        if verb == "Void" and not saved.voided:
            messages.warning(
                request, "The failure report still counts, until an engineer voids it."
            )
        return record.get_absolute_url()

    return form_page(
        request,
        ReasonForm(posted(request)),
        save,
        title=f"{verb} {record}",
        intro=intro,
        submit=verb,
        done="",
        cancel=record.get_absolute_url(),
    )


def void(request: FacilityRequest, resource: RecordResource[Any], key: str) -> HttpResponse:
    intro = "The record is kept, but no figure counts it. An engineer can restore it."
    return _with_reason(request, entry_or_404(request, resource, key), resource.void, "Void", intro)


def restore(request: FacilityRequest, resource: RecordResource[Any], key: str) -> HttpResponse:
    record = entry_or_404(request, resource, key)
    return _with_reason(
        request, record, resource.restore, "Restore", "The record will count in the figures again."
    )


def end(request: FacilityRequest, resource: RecordResource[Any], key: str) -> HttpResponse:
    if request.method != "POST":
        return HttpResponseNotAllowed(["POST"])
    record = entry_or_404(request, resource, key)
    try:
        end_today(resource=resource, facility=request.facility, actor=request.actor, key=key)
    except Refused as refusal:
        messages.error(request, str(refusal))
    else:
        assert resource.ending
        messages.success(request, f"{record} on {record.tag} {resource.ending.done}.")
    back = request.POST.get("next", "")
    ours = back.startswith("/") and url_has_allowed_host_and_scheme(back, allowed_hosts=None)
    return redirect(back if ours else record.get_absolute_url())
