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
from sisapp.records.impairments import end_today
from sisapp.records.kinds import BYPASSES, DEMANDS, FAILURES, OUTAGES, TESTS
from sisapp.records.kinds.base import VOIDING, RecordKind
from sisapp.register.access import FacilityRequest
from sisapp.register.pages import details, entry_or_404, kind_form, kind_list
from sisapp.register.trail import history_of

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


def record_list(request: FacilityRequest, kind: RecordKind[Any]) -> HttpResponse:
    table, empty = _LISTS[kind]
    rows = kind.all(request.facility)
    rows = rows.prefetch_related(
        *(f"{n}__facility" for n in kind.links if n in ("tag", "sif", "failure"))
    )
    context = {"tabs": tabs(request, kind.name)}
    return kind_list(request, kind, table=table, empty=empty, rows=rows, context=context)


def detail_context(request: FacilityRequest, kind: RecordKind[Any], record: Any) -> dict[str, Any]:
    tag = getattr(record, "tag", None)
    open_ended = record.needs_repair if kind is FAILURES else not getattr(record, "ended", True)
    return {
        "kind": kind,
        "record": record,
        "state": tables.record_badge(record),
        "details": details(kind, record, [n for n in kind.fields if n not in _NOT_IN_DETAILS]),
        "sifs": tag.sifs.exclude(retired__lte=timezone.localdate()) if tag else (),
        "history": history_of(record),
        "may_edit": request.actor.can(kind.role) and not record.voided,
        "end_words": open_ended and tables.END_WORDS[kind.name],
    }


def record_detail(request: FacilityRequest, kind: RecordKind[Any], key: str) -> HttpResponse:
    context = detail_context(request, kind, entry_or_404(request, kind, key))
    return render(request, [f"records/{kind.name}.html", "records/record.html"], context)


def record_form(
    request: FacilityRequest, kind: RecordKind[Any], key: str | None = None
) -> HttpResponse:
    first, *rest = (name for name in kind.columns if name not in VOIDING)
    initial = {"reference": kind.new_reference(), "date": timezone.localdate()}
    return kind_form(request, kind, {"": [*rest[:-1], first, rest[-1]]}, key, initial=initial)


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


def void(request: FacilityRequest, kind: RecordKind[Any], key: str) -> HttpResponse:
    intro = "It stays on record but counts for nothing. An engineer can restore it."
    return _with_reason(request, entry_or_404(request, kind, key), kind.void, "Void", intro)


def restore(request: FacilityRequest, kind: RecordKind[Any], key: str) -> HttpResponse:
    record = entry_or_404(request, kind, key)
    return _with_reason(request, record, kind.restore, "Restore", "It will count again.")


def end(request: FacilityRequest, kind: RecordKind[Any], key: str) -> HttpResponse:
    if request.method != "POST":
        return HttpResponseNotAllowed(["POST"])
    record = entry_or_404(request, kind, key)
    try:
        end_today(kind=kind, facility=request.facility, actor=request.actor, key=key)
    except Refused as refusal:
        messages.error(request, str(refusal))
    else:
        what = {FAILURES: "is repaired", BYPASSES: "has ended", OUTAGES: "has ended"}[kind]
        messages.success(request, f"{record} on {record.tag} {what}.")
    back = request.POST.get("next", "")
    ours = back.startswith("/") and url_has_allowed_host_and_scheme(back, allowed_hosts=None)
    return redirect(back if ours else record.get_absolute_url())
