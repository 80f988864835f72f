"""The fleet, seen from one facility. It holds only the facilities that the reader belongs to."""

from django.http import HttpResponse

from sisapp.accounts.models import Role
from sisapp.core import charts
from sisapp.core.converters import here
from sisapp.core.errors import Refused
from sisapp.core.lists import list_page
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.models import Facility
from sisapp.register.resources import TYPES
from sisapp.register.views.resources import entry_or_404
from sisapp.register.views.revising import offer_revision
from sisapp.studies.fleet.services import Fleet, design_rate_from, fleet_of, fleets_with
from sisapp.studies.fleet.tables import FleetFacilityTable, FleetTable


@facility_page()
def fleet_list(request: FacilityRequest) -> HttpResponse:
    return list_page(
        request,
        title="The fleet",
        rows=fleets_with(request.facility, Facility.objects.open_to(request.user)),
        table=FleetTable,
        searched=["type"],
        empty="None of your other facilities has tags of a type that this one has. Types are "
        "matched by name, so give the same equipment the same type name in each facility.",
        template="studies/fleet/list.html",
    )


@facility_page(write=Role.ENGINEER)
def fleet_page(request: FacilityRequest, key: str) -> HttpResponse:
    """A POST offers the fleet's result as a revision of this facility's design rate."""
    own = entry_or_404(request, TYPES, key)
    try:
        fleet = fleet_of(Facility.objects.open_to(request.user), own.type)
    except Refused:
        fleet = None
    offer = design_rate_from(fleet, own) if fleet else None
    if request.method == "POST" and offer:
        title = f"Design rate of {own} from the fleet"
        return offer_revision(request, {"types": [offer]}, title=title, back=here(request))
    return list_page(
        request,
        title=f"{own} in the fleet",
        rows=fleet.facilities if fleet else [],
        table=FleetFacilityTable,
        empty="None of your facilities has had a tag of this type in service.",
        template="studies/fleet/type.html",
        context={
            "own": own,
            "fleet": fleet,
            "offer": offer,
            "rates_chart": fleet and _rates_chart(fleet),
        },
    )


def _rates_chart(fleet: Fleet) -> charts.Figure:
    """A row for each facility: its observed rate with the 90 % range, and its pooled rate."""
    members = fleet.facilities
    rows = {"y": [charts.label(member.facility) for member in members], "mode": "markers"}
    observed = [member.lambda_observed for member in members]
    ranges = {
        "array": [(m.upper or 0) - (m.lambda_observed or 0) for m in members],
        "arrayminus": [(m.lambda_observed or 0) - (m.lower or 0) for m in members],
    }
    traces: list[dict[str, object]] = [
        {**rows, "x": observed, "error_x": ranges, "name": "Observed, with its 90 % range"}
        | {"marker": {"size": 9}, "cliponaxis": False}
    ]
    shapes = []
    if mean := fleet.lambda_mean:
        diamond = {
            "symbol": "diamond-open",
            "size": 13,
            "color": charts.VIOLET,
            "line": {"width": 2},
        }
        pooled = [member.lambda_pooled for member in members]
        traces.append({**rows, "x": pooled, "name": "Pooled", "marker": diamond})
        place = {"type": "line", "x0": mean, "x1": mean, "yref": "paper", "y0": 0, "y1": 1}
        look = {"line": {"color": charts.GREY, "dash": "dash"}, "showlegend": True}
        shapes.append({**place, **look, "name": "The fleet's mean"})
    return charts.figure(
        traces,
        height=130 + 40 * len(members),
        showlegend=True,
        xaxis={"rangemode": "tozero", "title": {"text": "λDU (per hour)"}},
        yaxis={"type": "category", "autorange": "reversed", "ticksuffix": " "},
        shapes=shapes,
        margin={"l": 10, "r": 16, "t": 10, "b": 64},
    )
