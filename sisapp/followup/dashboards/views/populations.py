"""The list of populations and the page of one."""

from datetime import date

from django.http import HttpResponse
from django.shortcuts import redirect, render

from sisapp.core import formats
from sisapp.core.lists import list_page
from sisapp.core.templatetags.ui import badge
from sisapp.followup.dashboards import figures
from sisapp.followup.dashboards.days import shown_for
from sisapp.followup.dashboards.tables import PopulationTable, experience
from sisapp.followup.periods.services import chain_of
from sisapp.followup.status.services import stored_status
from sisapp.records.models import FailureReport
from sisapp.records.models.replacements import in_population
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.history import RegisterOn
from sisapp.register.resources import TYPES
from sisapp.register.views.resources import entry_or_404

REPORTS_SHOWN = 25


@facility_page()
def population_list(request: FacilityRequest) -> HttpResponse:
    status = stored_status(request.facility)
    return list_page(
        request,
        title="Populations",
        rows=sorted(status.populations, key=lambda population: -population.times_design),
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
    shown = shown_for(request)
    status, name = shown.status, equipment_type.type
    population = next((p for p in status.populations if p.type == name), None)
    if population is None:
        return redirect(equipment_type)
    period, design = status.estimates[name].periods[-1], population.lambda_design
    prior, posterior = period.prior, period.posterior
    history = status.history.days, status.history.types[name]
    reports = FailureReport.objects.filter(in_population(equipment_type), facility=request.facility)
    counted = reports.counted_du(status.as_of).select_related("tag", "failure_mode", "facility")
    then = RegisterOn.of(request.facility, shown.day) if shown.day else None
    complete_from = (then.entry(request.facility) if then else request.facility).records_from
    context = {
        "type": equipment_type,
        "status": status,
        "population": population,
        "state": badge(*experience(population)),
        "period": period,
        "readings": status.estimates[name].readings,
        "degrees": 2 * posterior.shape,
        "belief": figures.prior_and_posterior(prior, posterior, design),
        "count": figures.observed_and_expected(*history, design),
        "shown": shown,
        "complete_from": complete_from,
        "reports": counted.filter(date__gte=complete_from or date.min)[:REPORTS_SHOWN],
        "left_out": counted.filter(date__lt=complete_from or date.min),
        "differs": formats.scientific(population.lambda_published)
        != formats.scientific(population.lambda_updated),
        "waiting": reports.filter(voided=False, counted_as="", date__lte=status.as_of).count(),
        "chain": chain_of(equipment_type, population.periods),
    }
    return render(request, "followup/population.html", context)
