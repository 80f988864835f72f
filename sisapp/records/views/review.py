"""The review queue: one report at a time, with a key for everything."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from sisapp.accounts.models import Role
from sisapp.core.converters import here
from sisapp.core.forms import posted, refusals_in
from sisapp.records.forms.review import ReviewForm
from sisapp.records.models import FailureReport
from sisapp.records.resources import FAILURES
from sisapp.records.services import review
from sisapp.records.tables import record_badge
from sisapp.records.views.failures import class_context
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.navigation import tabs
from sisapp.register.resources import Row
from sisapp.register.views.resources import entry_or_404

AHEAD = 8  # reports listed beside the one that is open


def _position(request: FacilityRequest) -> int | None:
    at = request.GET.get("at", "")
    return int(at) if at.isdecimal() and len(at) < 9 else None


@facility_page(write=Role.ENGINEER)
def review_queue(request: FacilityRequest) -> HttpResponse:
    """`?at=` is a place in the queue. `?report=` opens any report, reviewed or not."""
    waiting, asked = review.queue(request.facility), _position(request)
    count = waiting.count()
    at = min(asked or 0, max(count - 1, 0))
    ahead = list(waiting[at : at + AHEAD])
    report = ahead[0] if ahead else None
    if "report" in request.GET:
        report = entry_or_404(request, FAILURES, request.GET["report"])
        if report.voided:
            messages.warning(request, f"{report} is voided, so there is nothing to review.")
            return redirect(report.get_absolute_url())
    elif request.method == "POST":
        return redirect(request.get_full_path())  # A decision always names its report.
    in_queue = asked is not None or "report" not in request.GET
    context = {"title": "Review", "tabs": tabs(request, "review"), "count": count}
    if report is None:
        return render(request, "records/review.html", context)

    form = ReviewForm(posted(request), report=report)
    if form.is_valid():
        with refusals_in(form):
            try:
                messages.success(request, _decide(request, report, form.cleaned_data))
            except review.Outdated as refusal:
                messages.warning(request, str(refusal))
                return redirect(request.get_full_path())
            return redirect(f"{here(request)}?at={at}" if in_queue else report.get_absolute_url())
    query = {"report": str(report), **({"at": str(at)} if in_queue else {})}
    context |= {
        "report": report,
        "state": record_badge(report),
        "form": form,
        "send_to": reverse("review", args=[request.facility.code], query=query),
        "at": at,
        "in_queue": in_queue,
        "ahead": [(at + i, later, record_badge(later)) for i, later in enumerate(ahead)],
        "nearby": [(near, record_badge(near)) for near in review.possible_duplicates(report)[:5]],
        **class_context(report),
    }
    return render(request, "records/review.html", context)


def _decide(request: FacilityRequest, report: FailureReport, values: Row) -> str:
    which: Any = {"facility": request.facility, "actor": request.actor, "reference": str(report)}
    if "void" in request.POST:
        review.void_in_review(
            **which, seen=values["seen"], reason=values["reason"], duplicate_of=request.POST["void"]
        )
        return f"{report} is voided."
    return f"{report} counts as {review.review(**which, **values).counted_as}."
