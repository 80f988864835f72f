"""The test plan's pages: its tags, its SIFs, and raising it as an interval revision."""

from collections.abc import Sequence

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from calc.workbench.plan import IN_NO_SIF, Plan, PlannedSif, PlannedTag
from sisapp.accounts.models import Role
from sisapp.core import jobs
from sisapp.core.converters import here
from sisapp.core.errors import Refused
from sisapp.core.forms import refusals_in
from sisapp.core.lists import list_page
from sisapp.followup.revisions.pending import in_the_way
from sisapp.followup.revisions.views.revisions import revision_form
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.studies.plan.filters import SIF_CHOICES, TAG_CHOICES
from sisapp.studies.plan.forms import PlanForm
from sisapp.studies.plan.services import SolvedPlan, job_for
from sisapp.studies.plan.tables import PlannedSifTable, PlannedTagTable

WAIT_SECONDS = 1.0
TITLE = "Test plan"


def _rows(plan: Plan, of_sifs: bool) -> Sequence[PlannedSif | PlannedTag]:
    if of_sifs:
        return sorted(plan.sifs, key=lambda sif: (not sif.unreachable, not sif.binds))
    # The shorter intervals that a SIF needs come first.
    return sorted(
        plan.tags,
        key=lambda tag: (
            tag.planned.test_months >= tag.in_force.test_months,
            tag.reason == IN_NO_SIF,
        ),
    )


@facility_page()
def plan_page(request: FacilityRequest, of_sifs: bool = False) -> HttpResponse:
    choices = SIF_CHOICES if of_sifs else TAG_CHOICES
    form = PlanForm({"margin": "1", **request.GET.dict()})
    form.fields["show"].choices = [(key, label) for key, (label, _) in choices.items()]  # type: ignore[attr-defined]
    job, margin = None, 1.0
    if form.is_valid():
        with refusals_in(form):
            margin = 1.0 if (given := form.cleaned_data["margin"]) is None else given
            job = job_for(request.facility, margin=margin, current="again" in request.GET)
    if job and "again" in request.GET:
        return redirect(f"{here(request)}?margin={margin}")
    finished = job and jobs.wait(job, WAIT_SECONDS)
    if request.htmx:  # type: ignore[attr-defined]
        return HttpResponse(status=204, headers={"HX-Refresh": "true"} if finished else {})
    if not job or not finished or job.broken:
        context = {"title": TITLE, "form": form, "job": job, "margin": margin}
        return render(request, "studies/plan/waiting.html", context)

    solved: SolvedPlan = jobs.result(job)
    plan, show = solved.plan, form.cleaned_data["show"]
    if not (of_sifs or show or plan.changes):  # The page must not open on an empty list.
        show = form.data["show"] = "all"  # type: ignore[index]
    wanted = choices[show][1]
    return list_page(
        request,
        title=TITLE,
        rows=[row for row in _rows(plan, of_sifs) if wanted(row)],
        searched=["sif"] if of_sifs else ["tag", "type"],
        form=form,
        table=PlannedSifTable if of_sifs else PlannedTagTable,
        empty="There is nothing to plan yet. Add tags and SIFs, or import them.",
        template="studies/plan/plan.html",
        context={"of_sifs": of_sifs, "job": job, **_summary(request, solved)},
    )


def _summary(request: FacilityRequest, solved: SolvedPlan) -> dict[str, object]:
    plan = solved.plan
    return {
        "solved": solved,
        "plan": plan,
        "stale": not solved.fits(request.facility),
        "filtered": bool(plan.tags or plan.sifs),
        "saved": plan.hours_today - plan.hours_planned,
        "difference": abs(plan.hours_today - plan.hours_planned),
        "changed": len(changes := plan.changes),
        "in_the_way": in_the_way(request.facility, changes),
        "binding": sum(sif.binds for sif in plan.sifs),
        "unreachable": plan.unreachable,
    }


@facility_page(Role.ENGINEER)
def raise_plan(request: FacilityRequest) -> HttpResponse:
    """Raise the plan that was shown, unless the facility's data have changed since."""
    back = reverse("plan", args=[request.facility.code])
    try:
        margin = float(request.GET.get("margin", 1))
        job = job_for(request.facility, margin=margin)
    except (ValueError, Refused):
        return redirect(back)
    back += f"?margin={margin}"
    if str(job.id) != request.GET.get("plan"):
        messages.warning(request, "Nothing was raised: the plan was out of date. Read it again.")
        return redirect(back)
    return revision_form(request, jobs.result(job).plan.changes, title=TITLE, cancel=back)
