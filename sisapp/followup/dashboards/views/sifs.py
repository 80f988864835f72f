"""The list of SIFs and the pages of one SIF."""

from typing import Any

from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

from calc import StudyError
from calc.followup import VIEWS, Functions
from calc.followup.today import untested
from sisapp.followup.dashboards import figures
from sisapp.followup.dashboards.explain import analysis_context, explanation, methods_context
from sisapp.followup.dashboards.filters import SifListFilters
from sisapp.followup.dashboards.tables import SifTable
from sisapp.followup.models import FacilityStatus
from sisapp.followup.status.services import functions_for, stored_status
from sisapp.followup.status.trend import trend_of
from sisapp.records.services.demands import demand_rates
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.changes import history_of
from sisapp.register.resources import SIFS
from sisapp.register.views.resources import details, entry_or_404, resource_list


@facility_page()
def sif_list(request: FacilityRequest) -> HttpResponse:
    status = stored_status(request.facility)
    rows = SIFS.all(request.facility).select_related("status").defer("status__data", "groups")
    worst_first = (F("status__rank").asc(nulls_last=True), "-status__share_of_limit", "sif")
    return resource_list(
        request,
        SIFS,
        rows=rows.order_by(*worst_first),
        table=SifTable,
        filters=SifListFilters,
        template="followup/status_list.html",
        empty="No SIFs yet. Import them from a file, or design the first in the editor.",
        context={
            "status": status,
            "intro": "Worst first. Figures are PFDavg, or PFH where marked /h.",
        },
    )


def _open(request: FacilityRequest, key: str) -> tuple[FacilityStatus, Functions, dict[str, Any]]:
    """What every tab of a SIF needs."""
    entry = entry_or_404(request, SIFS, key)
    status = stored_status(request.facility)
    functions = functions_for(status, [entry])
    names = {"Status": "detail", "Analysis": "analysis", "Requirements": "requirements"}
    arguments = [request.facility.code, entry.sif]
    context = {
        "sif": entry,
        "status": status,
        "source": next((study for study in entry.studies.all() if study.is_source), None),
        "found": functions.statuses()[entry.sif],
        "retired": entry.retired and entry.retired <= status.as_of,
        "tabs": [(tab, reverse(f"sifs-{name}", args=arguments)) for tab, name in names.items()],
    }
    return status, functions, context


@facility_page()
def sif_detail(request: FacilityRequest, key: str) -> HttpResponse:
    status, functions, context = _open(request, key)
    found = context["found"]
    view = wanted if (wanted := request.GET.get("view")) in VIEWS else "current"
    context |= explanation(functions, found.sif, view or "current")
    points = trend_of(status, functions, found.sif)
    context |= {
        "views": [(name, getattr(found, name)) for name in VIEWS],
        "trend": points and figures.trend(points, found.sif.limit, context["measure"]),
        "never_tested": untested(functions.plant, found.sif.tags),
        "demands": next(
            iter(demand_rates(request.facility, status.as_of, sif=context["sif"])), None
        ),
    }
    return render(request, "followup/sif.html", context)


@facility_page()
def sif_analysis(request: FacilityRequest, key: str) -> HttpResponse:
    _, functions, context = _open(request, key)
    try:
        context |= analysis_context(functions.study(context["found"].sif))
    except StudyError as error:
        context["analysis_error"] = str(error)
    return render(request, "followup/sif_analysis.html", context)


@facility_page()
def sif_methods(request: FacilityRequest, key: str) -> HttpResponse:
    """Loaded after the rest of its page, since the simulation takes a moment."""
    _, functions, context = _open(request, key)
    found = context["found"]
    methods = [] if found.current.error else methods_context(functions.study(found.sif))
    context = {"methods": methods, "in_use": found.current.method, "limit": found.sif.limit}
    return render(request, "followup/parts/methods.html", context)


@facility_page()
def sif_requirements(request: FacilityRequest, key: str) -> HttpResponse:
    context = _open(request, key)[2]
    entry = context["sif"]
    context |= {"details": details(SIFS, entry, SIFS.columns[2:-1]), "history": history_of(entry)}
    return render(request, "followup/sif_requirements.html", context)
