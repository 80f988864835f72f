"""The page that turns a population's proposals into a revision."""

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from sisapp.accounts.models import Role
from sisapp.followup.revisions.forms import ChoiceForm
from sisapp.followup.revisions.services import pending_revisions
from sisapp.followup.revisions.views.revisions import revision_form
from sisapp.followup.status.services import current_status, stored_status
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.models.facility import fold


@facility_page(Role.ENGINEER)
def new_revision(request: FacilityRequest) -> HttpResponse:
    facility = request.facility
    if not (name := request.GET.get("type")):
        pending = pending_revisions(facility)
        rows = [
            (population.type, sorted({str(pending[t]) for t in one.tags if t in pending}), one)
            for population in stored_status(facility).populations
            for one in population.intervals
        ]
        rows.sort(key=lambda row: not row[2].shortens)
        context = {"title": "Raise an interval revision", "proposals": rows}
        return render(request, "followup/revisions/choose.html", context)

    populations = {fold(one.type): one for one in current_status(facility).populations}
    if not (population := populations.get(fold(name))):
        raise Http404("There is no such population.")
    choice = ChoiceForm(request.GET, facility, population)
    return revision_form(
        request,
        choice.schedules() if choice.is_valid() else {},
        title=f"New test intervals: {population.type}",
        cancel=reverse("revisions", args=[facility.code]),
        context={"choice": choice},
    )
