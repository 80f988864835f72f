"""The list, details, voiding and ending that every kind of record has."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse, HttpResponseNotAllowed
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme

from sisapp.core.errors import Refused
from sisapp.core.forms import form_page, posted
from sisapp.records import tables
from sisapp.records.forms import ReasonForm
from sisapp.records.resources import BYPASSES, DEMANDS, FAILURES, OUTAGES, TESTS
from sisapp.records.resources.base import VOIDING, RecordResource
from sisapp.records.services.impairments import end_today
from sisapp.register.access import FacilityRequest
from sisapp.register.changes import history_of
from sisapp.register.views.resources import details, entry_or_404, resource_form, resource_list

_TABS = (
    {"failures": "Reports", "review": "Review", "bad-actors": "Bad actors"},
    {"tests": "Tests", "due": "Due", "achieved": "Intervals achieved", "outages": "Out of service"},
    {"demands": "Demands and trips", "demand-rates": "Rates by SIF"},
    {"bypasses": "Bypasses", "impaired": "Impaired now"},
)
_LISTS = {
    FAILURES: (tables.FailureTable, "No failures yet. Report one, or import your notifications."),
    TESTS: (tables.TestTable, "No tests yet. Record one, or import them, to see what falls due."),
    DEMANDS: (tables.DemandTable, "No demands or spurious trips yet. Add one when a SIF acts."),
    BYPASSES: (tables.BypassTable, "No bypasses yet. Add one when a tag is blocked or overridden."),
    OUTAGES: (
        tables.OutageTable,
        "No periods yet. Add one when equipment is laid up, to stop its service time.",
    ),
}
_NOT_IN_DETAILS = {"reference", "failed", *VOIDING}


def tabs(request: FacilityRequest, route: str) -> list[tuple[str, str]]:
    """The tabs of the family of pages that a route belongs to."""
    family = next(each for each in _TABS if route in each)
    return [(label, reverse(name, args=[request.facility.code])) for name, label in family.items()]


def record_list(request: FacilityRequest, resource: RecordResource[Any]) -> HttpResponse:
    table, empty = _LISTS[resource]
    rows = resource.all(request.facility)
    rows = rows.prefetch_related(
        *(f"{n}__facility" for n in resource.links if n in ("tag", "sif", "failure"))
    )
    context = {"tabs": tabs(request, resource.name)}
    return resource_list(request, resource, table=table, empty=empty, rows=rows, context=context)


def detail_context(
    request: FacilityRequest, resource: RecordResource[Any], record: Any
) -> dict[str, Any]:
    tag = getattr(record, "tag", None)
    open_ended = record.needs_repair if resource is FAILURES else not getattr(record, "ended", True)
    return {
        "resource": resource,
        "record": record,
        "state": tables.record_badge(record),
        "details": details(
            resource, record, [n for n in resource.fields if n not in _NOT_IN_DETAILS]
        ),
        "sifs": tag.sifs.exclude(retired__lte=timezone.localdate()) if tag else (),
        "history": history_of(record),
        "may_edit": request.actor.can(resource.role) and not record.voided,
        "end_words": open_ended and tables.END_WORDS[resource.name],
    }


def record_detail(
    request: FacilityRequest, resource: RecordResource[Any], key: str
) -> HttpResponse:
    context = detail_context(request, resource, entry_or_404(request, resource, key))
    return render(request, [f"records/{resource.name}.html", "records/record.html"], context)


def record_form(
    request: FacilityRequest, resource: RecordResource[Any], key: str | None = None
) -> HttpResponse:
    first, *rest = (name for name in resource.columns if name not in VOIDING)
    initial = {"reference": resource.new_reference(), "date": timezone.localdate()}
    return resource_form(
        request, resource, {"": [*rest[:-1], first, rest[-1]]}, key, initial=initial
    )


def _with_reason(
    request: FacilityRequest, record: Any, service: Any, verb: str, intro: str
) -> HttpResponse:
    def save(values: dict[str, Any]) -> str:
        saved = service(facility=request.facility, actor=request.actor, key=str(record), **values)
        if verb == "Void" and not saved.voided:
            messages.warning(request, "It counts until an engineer agrees, in the review queue.")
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
    intro = "It stays on record but counts for nothing. An engineer can restore it."
    return _with_reason(request, entry_or_404(request, resource, key), resource.void, "Void", intro)


def restore(request: FacilityRequest, resource: RecordResource[Any], key: str) -> HttpResponse:
    record = entry_or_404(request, resource, key)
    return _with_reason(request, record, resource.restore, "Restore", "It will count again.")


def end(request: FacilityRequest, resource: RecordResource[Any], key: str) -> HttpResponse:
    if request.method != "POST":
        return HttpResponseNotAllowed(["POST"])
    record = entry_or_404(request, resource, key)
    try:
        end_today(resource=resource, facility=request.facility, actor=request.actor, key=key)
    except Refused as refusal:
        messages.error(request, str(refusal))
    else:
        what = {FAILURES: "is repaired", BYPASSES: "has ended", OUTAGES: "has ended"}[resource]
        messages.success(request, f"{record} on {record.tag} {what}.")
    back = request.POST.get("next", "")
    ours = back.startswith("/") and url_has_allowed_host_and_scheme(back, allowed_hosts=None)
    return redirect(back if ours else record.get_absolute_url())
