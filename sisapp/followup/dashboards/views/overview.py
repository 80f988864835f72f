"""The first pages: all facilities, and one facility."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django_htmx.http import HttpResponseClientRefresh

from sisapp.core.lists import list_page
from sisapp.followup.dashboards import figures
from sisapp.followup.dashboards.attention import Attention
from sisapp.followup.dashboards.tables import FacilityRow, FacilityTable
from sisapp.followup.status.services import stored_status
from sisapp.followup.work.services import first_page
from sisapp.records.models import FailureReport
from sisapp.records.services.impairments import impairments
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.models import Facility
from sisapp.register.services.facilities import may_create_facility

SIFS_SHOWN = 8


def home(request: HttpRequest) -> HttpResponse:
    if address := first_page(request.user):
        return redirect(address)
    rows = []
    facilities = Facility.objects.open_to(request.user).select_related("status")
    for facility in facilities.defer("status__data"):
        fresh = hasattr(facility, "status") and not facility.status.stale
        rows.append(FacilityRow(facility, facility.status if fresh else stored_status(facility)))
    may_add = may_create_facility(request.user)
    return list_page(
        request,
        title="Facilities",
        rows=sorted(rows, key=lambda row: -row.off_target),
        table=FacilityTable,
        searched=["facility__name"] if len(rows) > 10 else [],
        empty="No facilities yet. Add one, then bring in its tags and SIFs."
        if may_add
        else "You are not a member of any facility yet. Ask its approver to add you.",
        context={"actions": [("Add facility", reverse("facility-new"))] if may_add else []},
    )


@facility_page()
def facility_overview(request: FacilityRequest) -> HttpResponse:
    facility = request.facility
    status = stored_status(facility)
    impaired = impairments(facility, status.as_of)
    attention = Attention(status, impaired)
    reports = FailureReport.objects.filter(facility=facility, voided=False)
    worst = facility.sif_statuses.select_related("sif").defer("data", "sif__groups")
    context = {
        "title": "Overview",
        "status": status,
        "counts": status.counts,
        "has_reports": reports.exists(),
        "to_review": reports.filter(needs_review=True).count(),
        "impaired": len({each.tag for each in impaired}),
        "urgent": list(attention.urgent()),
        "worth_a_look": list(attention.worth_a_look()),
        "worst": worst[:SIFS_SHOWN],
        "rates": status.populations and figures.rates_against_design(status.populations),
    }
    return render(request, "followup/overview.html", context)


@facility_page()
def freshness(request: FacilityRequest) -> HttpResponse:
    """Polled by every page that shows the stored status, so that none goes stale unseen."""
    status, shown = stored_status(request.facility), request.GET.get("shown")
    newer = shown != status.computed_at.isoformat()
    if newer and "waiting" in request.GET and not status.stale:
        return HttpResponseClientRefresh()
    context = {"status": status, "newer": newer, "shown": shown}
    return render(request, "followup/parts/freshness.html", context)
