"""A SIF's requirements and their verification on one sheet, for printing."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from calc.followup import Functions, Sif
from sisapp.followup.dashboards.explain import explanation
from sisapp.followup.status.services import current_status, functions_for
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.changes import history_of
from sisapp.register.resources import SIFS
from sisapp.register.views.resources import details, entry_or_404


def verification(functions: Functions, sif: Sif, view: str = "current") -> dict[str, Any]:
    return {**explanation(functions, sif, view), "found": functions.statuses([sif])[sif.number]}


@facility_page()
def sheet(request: FacilityRequest, key: str) -> HttpResponse:
    entry = entry_or_404(request, SIFS, key)
    status = current_status(request.facility)  # Paper cannot say "updating".
    functions = functions_for(status, [entry])
    view = "design" if request.GET.get("view") == "design" else "current"
    context = {
        "title": f"{entry} {entry.name}",
        "entry": entry,
        "status": status,
        "details": details(SIFS, entry, SIFS.columns[2:-1]),
        "history": history_of(entry),
        **verification(functions, functions.plant.sif(entry.sif), view),
    }
    return render(request, "studies/editor/sheet.html", context)
