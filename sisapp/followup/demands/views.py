"""Rates of demands and of spurious trips, by SIF."""

from django.http import HttpResponse
from django.utils import timezone

from sisapp.core.lists import list_page
from sisapp.followup.demands.services import rates_with_prediction
from sisapp.followup.demands.tables import DemandRateTable, TripRateTable
from sisapp.followup.status.services import stored_status
from sisapp.records.services.demands import demand_rates
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.navigation import tabs


@facility_page()
def rates(request: FacilityRequest) -> HttpResponse:
    intro = (
        "A low-demand SIF may be demanded at most once a year, on average and in the last "
        "12 months. Above that, find the cause, or judge it by PFH."
    )
    return list_page(
        request,
        title="Demand rates",
        rows=demand_rates(request.facility, timezone.localdate()),
        table=DemandRateTable,
        searched=["sif"],
        empty="No SIF has a demand or a spurious trip on record. Add one when a SIF acts.",
        context={"intro": intro, "tabs": tabs(request, "demand-rates")},
    )


@facility_page()
def trips(request: FacilityRequest) -> HttpResponse:
    status = stored_status(request.facility)
    tripped = [rate for rate in rates_with_prediction(status, timezone.localdate()) if rate.trips]
    intro = (
        "The prediction comes from each type's λSU and the SIF's votes. A SIF that trips too often "
        "costs production, and tempts people to bypass it."
    )
    return list_page(
        request,
        title="Spurious trips",
        rows=sorted(tripped, key=lambda rate: (not rate.trips_above_predicted, -rate.trips)),
        table=TripRateTable,
        searched=["sif"],
        empty="No SIF has a spurious trip on record. Add one when a SIF acts without a demand.",
        template="followup/status_list.html",
        context={"intro": intro, "tabs": tabs(request, "trip-rates"), "status": status},
    )
