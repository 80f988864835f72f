"""The page of a facility's indicators, and the form of their targets."""

from django.http import HttpResponse
from django.urls import reverse

from sisapp.accounts.models import Role
from sisapp.core.forms import form_page, posted
from sisapp.core.lists import list_page
from sisapp.followup.indicators.forms import TargetsForm
from sisapp.followup.indicators.services import indicators_of, set_targets, targets_of
from sisapp.followup.indicators.tables import MonthTable, with_indicators
from sisapp.followup.status.services import stored_status
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.navigation import tabs


@facility_page()
def indicator_list(request: FacilityRequest) -> HttpResponse:
    status = stored_status(request.facility)
    indicators = indicators_of(status)
    in_use = indicators.in_use
    targets = reverse("indicators-targets", args=[request.facility.code])
    return list_page(
        request,
        title="Indicators",
        rows=indicators.months if in_use else [],
        table=with_indicators(MonthTable, in_use, updating=indicators.updating),
        empty="There is nothing to count yet. Bring in the SIFs, tests and failure reports first.",
        template="followup/indicators/list.html",
        context={
            "intro": "Is it getting better or worse? The last 30 days against the 30 before, "
            "and then month by month.",
            "tabs": tabs(request, "indicators"),
            "actions": [("Set targets", targets)] if request.actor.can_engineer else [],
            "recent": [indicators.recent[code] for code in in_use],
            "updating": indicators.updating or status.stale,
        },
    )


@facility_page(Role.ENGINEER)
def edit_targets(request: FacilityRequest) -> HttpResponse:
    facility = request.facility
    form = TargetsForm(posted(request), targets_of(facility))
    back = reverse("indicators", args=[facility.code])

    def save(values: object) -> str:
        set_targets(facility=facility, actor=request.actor, targets=form.targets())
        return back

    intro = "Each target is for one month. Leave a field blank to set no target."
    return form_page(
        request, form, save, title="Targets for the indicators", intro=intro, cancel=back
    )
