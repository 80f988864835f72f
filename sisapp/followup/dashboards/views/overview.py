"""The first pages: all facilities, and one facility."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django_htmx.http import HttpResponseClientRefresh

from sisapp.core.lists import list_page
from sisapp.followup.dashboards import figures
from sisapp.followup.dashboards.attention import Attention
from sisapp.followup.dashboards.days import Shown, shown_for
from sisapp.followup.dashboards.filters import FacilityFilters
from sisapp.followup.dashboards.tables import FacilityRow, FacilityTable
from sisapp.followup.indicators.definitions import INDICATORS
from sisapp.followup.indicators.services import READ_LIVE, indicators_of
from sisapp.followup.indicators.tables import with_indicators
from sisapp.followup.status.services import stored_status
from sisapp.followup.work.services import first_page
from sisapp.records.models import FailureReport, ProofTest
from sisapp.records.services.impairments import impairments
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.models import Facility
from sisapp.register.navigation import tabs
from sisapp.register.services.facilities import may_create_facility

SIFS_SHOWN = 8
SIFS_SHOWN_ON_A_DAY = 30  # The list of SIFs shows only today, so another day's overview has more.


def home(request: HttpRequest) -> HttpResponse:
    """The manager's page: every facility with its indicators and their direction."""
    if address := first_page(request.user):
        return redirect(address)
    rows = []
    facilities = Facility.objects.open_to(request.user).select_related("status", "indicator_cache")
    for facility in facilities.defer("status__data").prefetch_related(*READ_LIVE):
        fresh = hasattr(facility, "status") and not facility.status.stale
        status = facility.status if fresh else stored_status(facility)
        rows.append(FacilityRow(facility, status, indicators_of(status, by_month=False)))
    in_use = {code for row in rows for code in row.indicators.in_use}
    form = FacilityFilters(request.GET) if rows[1:] else None
    if form and form.is_valid() and (code := form.cleaned_data["state"]):
        rows = [row for row in rows if row.status.counts.standing(code)]
    may_add = may_create_facility(request.user)
    adding = [
        ("Start from a workbook", reverse("import-new-facility")),
        ("Add facility", reverse("facility-new")),
    ]
    return list_page(
        request,
        title="Facilities",
        rows=sorted(rows, key=lambda row: row.gravity),
        table=with_indicators(
            FacilityTable, filter(in_use.__contains__, INDICATORS), with_direction=True
        ),
        template="followup/facilities.html",
        searched=["facility__name"] if form else [],
        form=form,
        empty="No facilities yet. Start from your plant's own workbook, or add an empty one."
        if may_add
        else "You are not a member of any facility yet. Ask its approver to add you.",
        context={
            "actions": adding if may_add else [],
            "updating": any(row.indicators.updating or row.status.stale for row in rows),
        },
    )


@facility_page()
def facility_overview(request: FacilityRequest) -> HttpResponse:
    facility, shown = request.facility, shown_for(request)
    if shown.day:
        return _overview_on(request, shown)
    status = shown.status
    impaired = impairments(facility, status.as_of)
    attention = Attention(status, impaired)
    reports = FailureReport.objects.filter(facility=facility, voided=False)
    worst = facility.sif_statuses.select_related("sif").defer("data", "sif__groups")
    context = {
        "title": "Overview",
        "tabs": tabs(request, "facility") if status.counts.sifs else [],
        "shown": shown,
        "status": status,
        "counts": status.counts,
        "has_reports": reports.exists(),
        "has_tests": bool(facility.records_to)
        or ProofTest.objects.filter(facility=facility).exists(),
        "to_review": reports.filter(needs_review=True).count(),
        "impaired": len({down.tag for down in impaired}),
        "urgent": list(attention.urgent()),
        "worth_a_look": list(attention.worth_a_look()),
        "worst": worst[:SIFS_SHOWN],
        "rates": status.populations and figures.rates_against_design(status.populations),
    }
    return render(request, "followup/overview.html", context)


def _overview_on(request: FacilityRequest, shown: Shown) -> HttpResponse:
    """Another day has figures, and nothing that needs attention."""
    worst = shown.sifs[:SIFS_SHOWN_ON_A_DAY]
    sifs = request.facility.sif_set.filter(sif__in=[status.sif.number for status in worst])
    names = dict(sifs.values_list("sif", "name"))
    rows = [(status, names.get(status.sif.number, "")) for status in worst]
    context = {"title": f"Overview on {shown.day}", "shown": shown, "worst": rows}
    return render(request, "followup/overview_on.html", context)


@facility_page()
def freshness(request: FacilityRequest) -> HttpResponse:
    """Polled by every page that shows the stored status, so that none goes stale unseen."""
    status, shown = stored_status(request.facility), request.GET.get("shown")
    newer = shown != status.computed_at.isoformat()
    if newer and "waiting" in request.GET and not status.stale:
        return HttpResponseClientRefresh()
    context = {"status": status, "newer": newer, "shown": shown}
    return render(request, "followup/parts/freshness.html", context)
