"""The button that credits a demand as a partial test."""

from django.contrib import messages
from django.http import HttpResponse, HttpResponseNotAllowed
from django.shortcuts import redirect

from sisapp.accounts.models import Role
from sisapp.core.errors import Refused
from sisapp.records.resources import DEMANDS
from sisapp.records.services.credit import credit_demand
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.views.resources import entry_or_404


@facility_page(Role.ENGINEER)
def credit(request: FacilityRequest, key: str) -> HttpResponse:
    if request.method != "POST":
        return HttpResponseNotAllowed(["POST"])
    demand = entry_or_404(request, DEMANDS, key)
    try:
        if request.POST.get("seen") != demand.updated_at.isoformat() and not demand.credited_by:
            raise Refused(f"{demand} changed after you read it, so it was not credited.")
        credit_demand(facility=request.facility, actor=request.actor, key=key)
    except Refused as refusal:
        messages.error(request, str(refusal))
    else:
        messages.success(request, f"{demand} is credited as a partial test.")
    return redirect(demand.get_absolute_url())
