"""Lists that sum records up: demand rates, and what is impaired now."""

from django.http import HttpResponse
from django.urls import reverse
from django.utils import timezone

from sisapp.core.lists import list_page
from sisapp.records.services.demands import demand_rates
from sisapp.records.services.impairments import impairments
from sisapp.records.tables.overviews import DemandRateTable, ImpairedTable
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
def impaired(request: FacilityRequest) -> HttpResponse:
    add = ("Add bypass", reverse("bypasses-new", args=[request.facility.code]))
    return list_page(
        request,
        title="Impaired now",
        rows=impairments(request.facility, timezone.localdate()),
        table=ImpairedTable,
        searched=["tag", "reference", "reason", "sifs"],
        empty="Nothing is bypassed or awaiting repair. Add a bypass when a tag is blocked.",
        context={
            "intro": "These tags would not act on a demand. Their SIFs' PFD today counts that.",
            "tabs": tabs(request, "impaired"),
            "actions": [add] if request.actor.can_report else [],
        },
    )
