"""The list of what is impaired now."""

from django.http import HttpResponse
from django.urls import reverse
from django.utils import timezone

from sisapp.core.lists import list_page
from sisapp.records.services.impairments import all_impaired
from sisapp.records.tables.overviews import ImpairedTable
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.navigation import tabs


@facility_page()
def impaired(request: FacilityRequest) -> HttpResponse:
    facility, today = request.facility, timezone.localdate()
    add = ("Add bypass", reverse("bypasses-new", args=[facility.code]))
    handover = ("Print for handover", reverse("impaired-handover", args=[facility.code]))
    intro = (
        "These tags are bypassed or await repair, so they would not act on a demand. The list "
        "also has tags whose Ex protection is defective."
    )
    return list_page(
        request,
        title="Impaired now",
        rows=all_impaired(facility, today),
        table=ImpairedTable,
        searched=["tag", "reference", "reason", "sifs"],
        empty="Nothing is bypassed or awaiting repair. Add a bypass when a tag is blocked.",
        context={
            "intro": intro,
            "tabs": tabs(request, "impaired"),
            "actions": [handover, add] if request.actor.can_report else [handover],
        },
    )
