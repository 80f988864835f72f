"""The list of populations and the page of one."""

from django.http import HttpResponse
from django.shortcuts import redirect, render

from calc.followup.intervals import INTERVAL_METHODS
from calc.followup.rates import Gamma
from sisapp.core import formats
from sisapp.core.lists import list_page
from sisapp.core.templatetags.ui import badge
from sisapp.followup.dashboards import figures
from sisapp.followup.dashboards.tables import Population, PopulationTable, experience
from sisapp.followup.periods.services import chain_of
from sisapp.followup.status.services import stored_status
from sisapp.records.models import FailureReport
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.resources import TYPES
from sisapp.register.views.resources import entry_or_404

REPORTS_SHOWN = 25


def proposed_changes(population: Population) -> list[str]:
    """Such as "6 → 12 months", once for each different change."""
    pairs = {(each["in_force_months"], each["proposed_months"]) for each in population["intervals"]}
    return [f"{old:g}\xa0→\xa0{formats.months(new)}" for old, new in sorted(pairs) if old != new]


@facility_page()
def population_list(request: FacilityRequest) -> HttpResponse:
    status = stored_status(request.facility)
    rows = [
        each
        | {
            "ratio": each["lambda_in_use"] / each["lambda_design"],
            "proposal": ", ".join(proposed_changes(each)),
        }
        for each in status.populations
    ]
    return list_page(
        request,
        title="Populations",
        rows=sorted(rows, key=lambda row: -row["ratio"]),
        table=PopulationTable,
        searched=["type"],
        template="followup/status_list.html",
        empty="A population is all the tags of one equipment type. Add tags to see them here.",
        context={
            "status": status,
            "intro": "All the tags of one equipment type share their experience. Worst first.",
        },
    )


@facility_page()
def population_detail(request: FacilityRequest, key: str) -> HttpResponse:
    equipment_type = entry_or_404(request, TYPES, key)
    status = stored_status(request.facility)
    population = next(
        (each for each in status.populations if each["type"] == equipment_type.type), None
    )
    if population is None:
        return redirect(equipment_type)
    period, design = population["periods"][-1], population["lambda_design"]
    prior, posterior = Gamma(**period["prior"]), Gamma(**period["posterior"])
    history = status.history["days"], status.history["types"][equipment_type.type]
    reports = FailureReport.objects.filter(facility=request.facility, tag__type=equipment_type)
    shown = reports.counted_du(status.as_of).select_related("tag", "failure_mode", "facility")
    context = {
        "type": equipment_type,
        "status": status,
        "population": population,
        "state": badge(*experience(population)),
        "period": period,
        "degrees": 2 * posterior.shape,
        "proposals": [
            each | {"others": [(INTERVAL_METHODS[m], o) for m, o in each["methods"].items()]}
            for each in population["intervals"]
        ],
        "has_changes": bool(proposed_changes(population)),
        "belief": figures.prior_and_posterior(prior, posterior, design),
        "count": figures.observed_and_expected(*history, design),
        "reports": shown[:REPORTS_SHOWN],
        "waiting": reports.filter(voided=False, counted_as="").count(),
        "chain": chain_of(equipment_type, population["periods"]),
    }
    return render(request, "followup/population.html", context)
