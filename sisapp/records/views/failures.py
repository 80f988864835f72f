"""Reporting a failure: find the tag, then tap what was wrong and how it was found."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone

from sisapp.accounts.models import Role
from sisapp.core.forms import form_page, posted
from sisapp.records.forms.failures import FailureForm
from sisapp.records.models import FailureReport
from sisapp.records.resources import DEMANDS, FAILURES
from sisapp.records.services.classes import (
    class_label,
    class_source,
    explanation,
    mode_of,
    suggestion,
)
from sisapp.records.views.choosing import choose_tag, tag_named
from sisapp.records.views.common import add_from_form, detail_context
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.edits import Edit
from sisapp.register.models import Sif
from sisapp.register.resources import Row
from sisapp.register.views.resources import details, entry_or_404, save_form

MOST_NAMED = 20
FACTS = ("tag", "date", "failure_mode", "detection", "description", "awaiting_repair", "repaired")


def _suggested(form: FailureForm, values: Any) -> dict[str, object]:
    mode = form.modes.get(values.get("failure_mode"))
    method = form.methods.get(values.get("detection"))
    code = suggestion(mode.severity if mode else "", method)
    held = form.report.classification if form.report else ""
    return {
        "code": code,
        "label": class_label(code),
        "why": explanation(mode, method),
        "held": held != code and held,
    }


@facility_page(Role.REPORTER)
def failure_form(request: FacilityRequest, key: str | None = None) -> HttpResponse:
    edit = Edit(request)
    report = None if key is None else entry_or_404(request, FAILURES, key)
    title = f"Edit {report}" if report else "Report a failure"
    tag = report.tag if report and "q" not in request.GET else None
    if "tag" in request.GET:
        tag = tag_named(request, request.GET.get("tag", ""))
    if tag is None:
        return choose_tag(request, title)
    form = FailureForm(posted(request), tag=tag, report=report)
    if "demand" in request.GET and not report:
        form.start_from(entry_or_404(request, DEMANDS, request.GET["demand"]))
    if "HX-Request" in request.headers:
        return render(request, "records/suggestion.html", {"s": _suggested(form, request.POST)})

    def save(values: Row) -> str:
        if report:
            saved = save_form(request, edit, FAILURES, report, form.row())
        else:
            (saved,) = add_from_form(request, form, FAILURES, [form.row()])
        if (saved.tag, saved.date) != (tag, values["date"]):
            stays = f"It stays on {saved.tag} on {saved.date}, until an engineer agrees to move it."
            urgent = f" Tell the control room that {tag} is failed." if saved.asked_tag_id else ""
            messages.warning(request, stays + (urgent if saved.impairs else ""))
        elif report and report.decided and saved.needs_review:
            waits = f"It still counts as {saved.counted_as}, until an engineer reviews it again."
            messages.warning(request, waits)
        corrected = report and not report.from_test
        route = "failures-effect" if corrected else "failures-thanks"
        return reverse(route, args=[request.facility.code, saved])

    recent = tag.failures.filter(voided=False).select_related("failure_mode")
    return form_page(
        request,
        form,
        save,
        title=title,
        template="records/failure_form.html",
        done="Saved." if report else "",
        edit=edit,
        tag=tag,
        report=report,
        s=_suggested(form, form.data if form.is_bound else form.initial),
        last=None if report else recent.first(),
    )


@facility_page()
def thanks(request: FacilityRequest, key: str) -> HttpResponse:
    """What the reporter should do next."""
    report, today = entry_or_404(request, FAILURES, key), timezone.localdate()
    unfinished = FAILURES.all(request.facility).filter(
        from_test=True, awaiting_repair=None, needs_review=True, voided=False, date=report.date
    )
    # An auxiliary that is down takes its parent with it.
    served = Sif.objects.filter(tags__in={report.tag_id, report.tag.parent_id} - {None})
    context = {
        "title": "Thank you",
        "report": report,
        "sifs": served.exclude(retired__lte=today).distinct()[:MOST_NAMED],
        "unfinished": unfinished.exclude(pk=report.pk)[:MOST_NAMED] if report.from_test else (),
    }
    return render(request, "records/thanks.html", context)


def class_context(report: FailureReport) -> dict[str, object]:
    """For `records/class.html`."""
    return {
        "class_label": class_label(report.counted_as),
        "class_source": class_source(report) if report.counted_as else "",
        "class_why": explanation(mode_of(report), report.detection),
        "tests": report.tests.select_related("facility"),
        "details": details(FAILURES, report, FACTS),
    }


@facility_page()
def failure_detail(request: FacilityRequest, key: str) -> HttpResponse:
    report = entry_or_404(request, FAILURES, key)
    findings = details(FAILURES, report, ["review_reason", "cause", "systematic", "common_cause"])
    context = detail_context(request, FAILURES, report) | class_context(report)
    return render(request, "records/failures.html", context | {"findings": findings})
