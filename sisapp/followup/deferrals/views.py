"""A deferral's page and its form's preview, which both show the effect on each SIF."""

from contextlib import suppress

from django.http import HttpResponse
from django.shortcuts import render

from sisapp.core.errors import Refused
from sisapp.followup.deferrals import services
from sisapp.followup.status.services import current_status, stored_status
from sisapp.records.resources import DEFERRALS
from sisapp.records.views.common import detail_context
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.views.resources import entry_or_404


@facility_page()
def deferral_detail(request: FacilityRequest, key: str) -> HttpResponse:
    deferral = entry_or_404(request, DEFERRALS, key)
    context = detail_context(request, DEFERRALS, deferral)
    if not (deferral.voided or DEFERRALS.too_late(deferral)):
        # An approver must not decide on rates from before the latest failure report.
        status = (current_status if context["may_approve"] else stored_status)(request.facility)
        effect = services.effect_of(status, deferral.tag, deferral.kind, deferral.until)
        context |= {"effect": effect, "sifs": () if effect.sifs else context["sifs"]}
    return render(request, "followup/deferrals/detail.html", context)


@facility_page()
def preview(request: FacilityRequest) -> HttpResponse:
    effect = None
    with suppress(Refused):  # The form is still being filled in. Saving it names the fault.
        effect = services.preview(stored_status(request.facility), request.GET.dict())
    return render(request, "followup/deferrals/effect.html", {"effect": effect})
