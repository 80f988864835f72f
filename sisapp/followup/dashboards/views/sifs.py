"""The list of SIFs and the pages of one SIF."""

from collections.abc import Mapping

from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

from calc import StudyError
from calc.engine.words import in_words
from calc.followup import VIEWS
from calc.followup.today import untested
from sisapp.core import jobs
from sisapp.core.converters import here
from sisapp.core.lists import list_page
from sisapp.followup.dashboards import figures
from sisapp.followup.dashboards.days import shown_for
from sisapp.followup.dashboards.explain import analysis_context, explanation, methods_context
from sisapp.followup.dashboards.filters import SifListFilters
from sisapp.followup.dashboards.tables import WORST_FIRST, BudgetTable, SifTable
from sisapp.followup.doubts.services import SifDoubt
from sisapp.followup.status.cautions import demand_cautions
from sisapp.followup.status.loading import not_followed
from sisapp.followup.status.reasons import has_own_limit, reason_of
from sisapp.followup.status.services import functions_for, stored_status
from sisapp.followup.status.states import chance_shown, look_of
from sisapp.followup.status.trend import trend_of
from sisapp.records.services.demands import demand_rates
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.changes import history_of
from sisapp.register.history import RegisterOn
from sisapp.register.navigation import tabs
from sisapp.register.resources import SIFS
from sisapp.register.views.resources import details, entry_or_404, resource_list

TABS = {"Status": "sifs-detail", "Analysis": "sifs-analysis", "Requirements": "sifs-requirements"}


@facility_page()
def sif_list(request: FacilityRequest) -> HttpResponse:
    status = stored_status(request.facility)
    rows = SIFS.all(request.facility).select_related("status").defer("status__data", "groups")
    return resource_list(
        request,
        SIFS,
        rows=rows.order_by(*WORST_FIRST),
        table=SifTable,
        filters=SifListFilters,
        template="followup/sif_list.html",
        empty="No SIFs yet. Import them from a file, or design the first in the editor.",
        context={
            "status": status,
            "intro": "Worst first. Figures are PFDavg, or PFH where marked /h.",
            "tabs": tabs(request, "sifs"),
        },
    )


@facility_page()
def budget_sheet(request: FacilityRequest) -> HttpResponse:
    status = stored_status(request.facility)
    followed = SIFS.all(request.facility).filter(status__isnull=False)
    rows = (
        followed.select_related("status")
        .defer("groups")
        .annotate(
            design_share=F("status__design_value") / F("status__limit"),
            current_share=F("status__share_of_limit"),
            proposed_share=F("status__proposed_value") / F("status__limit"),
        )
    )
    return list_page(
        request,
        title="Budget sheet",
        rows=rows.order_by(F("current_share").desc(nulls_first=True), "sif"),
        table=BudgetTable,
        filters=SifListFilters,
        template="followup/budget_sheet.html",
        empty="No SIFs yet. Import them from a file, or design the first in the editor.",
        context={
            "status": status,
            "intro": "How much of its limit each SIF uses, and which subsystem uses it: by "
            "design, as it is operated, and with the proposed test intervals.",
            "tabs": tabs(request, "budget-sheet"),
        },
    )


class SifPage:
    """What every tab of a SIF needs."""

    def __init__(self, request: FacilityRequest, key: str) -> None:
        self.request = request
        self.entry, self.shown = entry_or_404(request, SIFS, key), shown_for(request)
        self.status = self.shown.status
        self.functions = functions_for(self.status, [self.entry])
        self.not_followed = not_followed(self.entry, self.status.as_of)
        if self.shown.day:
            self.entry = RegisterOn.of(request.facility, self.shown.day).entry(self.entry)
        self.assessed = self.functions.statuses()[self.entry.sif]

    def render(self, template: str, context: Mapping[str, object]) -> HttpResponse:
        entry, arguments = self.entry, [self.request.facility.code, self.entry.sif]
        facility = self.request.facility
        coming = entry.dated_changes.filter(effective__gt=self.status.as_of, applied=False)
        shared = {
            "sif": entry,
            "status": self.status,
            "source": next((study for study in entry.studies.all() if study.is_source), None),
            "assessed": self.assessed,
            "shown": self.shown,
            "current_tab": here(self.request) + self.shown.query,
            "not_followed": self.not_followed,
            "coming": coming.values_list("revision", "effective") if facility.next_change else (),
            "retired": entry.retired and entry.retired <= self.status.as_of,
            "tabs": [
                (tab, reverse(route, args=arguments) + self.shown.query)
                for tab, route in TABS.items()
            ],
        }
        return render(self.request, template, {**shared, **context})


@facility_page()
def sif_detail(request: FacilityRequest, key: str) -> HttpResponse:
    page = SifPage(request, key)
    functions, sif, status = page.functions, page.assessed.sif, page.status
    view = wanted if (wanted := request.GET.get("view", "")) in VIEWS else "current"
    trend = trend_of(status, functions, sif, page.entry.followed_from)
    measure = "PFH" if sif.high_demand else "PFDavg"
    assessed, confidence = page.assessed, page.assessed.confidence
    rates = demand_rates(request.facility, status.as_of, sif=page.entry)
    on_demands = [caution for rate in rates for caution in demand_cautions(rate, assessed)]
    context = explanation(functions, sif, view) | {
        "views": [(name, getattr(assessed, name)) for name in VIEWS],
        "trend": trend.points and sif.limit and figures.trend(*trend, measure),
        "reason": str(reason_of(assessed, functions)),
        "tone": look_of(assessed).tone,
        "misses_own_limit": has_own_limit(sif) and assessed.state == "missed",
        "doubts": [SifDoubt(sif, d) for d in (*assessed.doubts, *assessed.settled_doubts)],
        "today": not page.shown.day,
        "never_tested": untested(functions.plant, sif.tags),
        "on_demands": on_demands,
        "chance": chance_shown(assessed, confidence and confidence.probability_met),
        "worst_doubt": max(
            (d.value for d in assessed.doubts if d.value and d.code != "demand_rate"), default=None
        ),
    }
    return page.render("followup/sif.html", context)


@facility_page()
def sif_analysis(request: FacilityRequest, key: str) -> HttpResponse:
    page = SifPage(request, key)
    try:
        context = analysis_context(page.functions.study(page.assessed.sif))
    except StudyError as error:
        context = {"analysis_error": in_words(error)}
    return page.render("followup/sif_analysis.html", context)


@facility_page()
def sif_methods(request: FacilityRequest, key: str) -> HttpResponse:
    """Loaded after the rest of its page, since the simulation takes a moment."""
    page = SifPage(request, key)
    sif, current = page.assessed.sif, page.assessed.current
    methods = [] if current.error else jobs.call(methods_context, page.functions.study(sif))
    context = {"methods": methods, "in_use": current.method, "limit": sif.limit}
    return render(request, "followup/parts/methods.html", context)


@facility_page()
def sif_requirements(request: FacilityRequest, key: str) -> HttpResponse:
    page = SifPage(request, key)
    shown = details(SIFS, page.entry, SIFS.columns[2:-1])
    context = {"details": shown, "history": history_of(page.entry)}
    return page.render("followup/sif_requirements.html", context)
