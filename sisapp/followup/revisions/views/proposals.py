"""The page that turns a population's proposals, or a change from another page, into a revision."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from sisapp.accounts.models import Role
from sisapp.followup.revisions.forms import ChoiceForm, NatureForm
from sisapp.followup.revisions.pending import pending_revisions
from sisapp.followup.revisions.views.revisions import revision_form
from sisapp.followup.status.services import current_status, stored_status
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.models import EquipmentType
from sisapp.register.models.facility import fold
from sisapp.register.resources import TAGS
from sisapp.register.views.revising import draft_in


@facility_page(Role.ENGINEER)
def new_revision(request: FacilityRequest) -> HttpResponse:
    facility = request.facility
    if "draft" in request.GET:
        return _from_draft(request)
    if not (name := request.GET.get("type")):
        waiting = pending_revisions(facility).items()
        pending = {key: revision for (resource, key), revision in waiting if resource == TAGS.name}
        rows = [
            (
                population.type,
                sorted({str(pending[t]) for t in pending.keys() & map(fold, one.tags)}),
                one,
            )
            for population in stored_status(facility).populations
            for one in population.intervals
        ]
        rows.sort(key=lambda row: (not row[2].shortens, not row[2].lengthens))
        context = {"title": "Raise a revision", "proposals": rows}
        return render(request, "followup/revisions/choose.html", context)

    populations = {fold(one.type): one for one in current_status(facility).populations}
    if not (population := populations.get(EquipmentType.key_now(facility, name))):
        raise Http404("There is no such population.")
    choice = ChoiceForm(request.GET, facility, population)
    return revision_form(
        request,
        choice.schedules() if choice.is_valid() else {},
        title=f"New test intervals: {population.type}",
        cancel=reverse("revisions", args=[facility.code]),
        context={"choice": choice},
    )


def _from_draft(request: FacilityRequest) -> HttpResponse:
    if not (draft := draft_in(request, request.GET["draft"])):
        messages.error(request, "This draft is no longer kept. Make the change again.")
        return redirect("revisions", request.facility.code)
    correction = request.GET.get("correction", "1" * draft["correction"]) == "1"
    return revision_form(
        request,
        draft["schedules"],
        rows=draft["rows"],
        correction=correction,
        title=draft["title"],
        cancel=draft["back"],
        context={"choice": NatureForm({"draft": draft["id"], "correction": "1" * correction})},
    )
