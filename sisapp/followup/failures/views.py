"""Pages for bad actors, and for what one failure report changes."""

from django.http import HttpResponse
from django.shortcuts import render

from sisapp.core.lists import list_page
from sisapp.followup.failures.bad_actors import bad_actors
from sisapp.followup.failures.effect import effect_of
from sisapp.followup.failures.filters import BadActorFilters
from sisapp.followup.failures.tables import BadActorTable
from sisapp.followup.status.services import stored_status
from sisapp.records.resources import FAILURES
from sisapp.records.tables import record_badge
from sisapp.records.views.failures import class_context
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.navigation import tabs
from sisapp.register.views.resources import entry_or_404

SIFS_SHOWN = 20


@facility_page()
def bad_actor_list(request: FacilityRequest) -> HttpResponse:
    status = stored_status(request.facility)
    return list_page(
        request,
        title="Bad actors",
        rows=bad_actors(request.facility),
        table=BadActorTable,
        filters=BadActorFilters,
        empty="No tag has two failure reports in the last four years. There is nothing to do.",
        template="followup/failures/bad_actors.html",
        context={
            "intro": "Failures that share a cause are not cured by more testing. Find the cause.",
            "tabs": tabs(request, "bad-actors"),
            "status": status,
        },
    )


@facility_page()
def effect(request: FacilityRequest, key: str) -> HttpResponse:
    report = entry_or_404(request, FAILURES, key)
    changes = effect_of(report, SIFS_SHOWN)
    context = {
        "title": f"What {report} changes",
        "report": report,
        "state": record_badge(report),
        "effect": changes,
        "sifs": changes.sifs[:SIFS_SHOWN],
        "lost": [sif for sif in changes.sifs if sif.lost],
        "impaired": report.impairs,
        **class_context(report),
    }
    return render(request, "followup/failures/effect.html", context)
