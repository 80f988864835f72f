"""A bypass's page, its form's preview and the shift handover, which all show the votes left."""

from contextlib import suppress

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from sisapp.core.errors import Refused
from sisapp.followup.bypasses import services
from sisapp.records.models import Bypass
from sisapp.records.models.bypasses import moment
from sisapp.records.resources import BYPASSES
from sisapp.records.services.impairments import ex_defects, impairments, unconfirmed_failures
from sisapp.records.views.common import detail_context
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.models import Sif
from sisapp.register.views.resources import details, entry_or_404


def _details(bypass: Bypass) -> list[tuple[str, str]]:
    """Each day stands with its time."""
    ended = [("Ended", moment(bypass.ended, bypass.end_time))] if bypass.ended else []
    return [
        *details(BYPASSES, bypass, ["tag"]),
        ("Starts", moment(bypass.date, bypass.start_time)),
        ("Allowed until", bypass.allowed_until),
        *ended,
        *details(BYPASSES, bypass, ["reason", "compensating_measure", "description"]),
    ]


@facility_page()
def bypass_detail(request: FacilityRequest, key: str) -> HttpResponse:
    bypass = entry_or_404(request, BYPASSES, key)
    context = detail_context(request, BYPASSES, bypass) | {"details": _details(bypass)}
    if not (bypass.voided or bypass.ended):
        left = services.effect_of(request.facility, bypass.tag, bypass.date, bypass.expires)
        context |= {"left": left, "sifs": ()}
    return render(request, "followup/bypasses/detail.html", context)


@facility_page()
def preview(request: FacilityRequest) -> HttpResponse:
    left = None
    with suppress(Refused):  # The form is still being filled in. Saving it names the fault.
        left = services.preview(request.facility, request.GET.dict())
    return render(request, "followup/bypasses/effect.html", {"left": left})


@facility_page()
def handover(request: FacilityRequest) -> HttpResponse:
    """All of "Impaired now" on one sheet, since its list shows a page at a time."""
    facility, now = request.facility, timezone.localtime()
    impaired = impairments(facility, now.date())
    numbers = {number for impairment in impaired for number in impairment.sifs}
    context = {
        "title": "Shift handover",
        "now": now,
        "left": services.left_of(facility, Sif.objects.filter(facility=facility, sif__in=numbers)),
        "bypasses": [row for row in impaired if row.kind == Bypass.RESOURCE],
        "failures": [row for row in impaired if row.kind != Bypass.RESOURCE],
        "unconfirmed": unconfirmed_failures(facility, now.date()),
        "ex_defects": ex_defects(facility, now.date()),
    }
    return render(request, "followup/bypasses/handover.html", context)
