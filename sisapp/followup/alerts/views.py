"""The inbox of alerts."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect

from sisapp.accounts.models import Role
from sisapp.core.converters import here
from sisapp.core.lists import list_page
from sisapp.followup.alerts import services
from sisapp.followup.alerts.filters import AlertFilters
from sisapp.followup.alerts.forms import AcknowledgeForm
from sisapp.followup.alerts.tables import AcknowledgedTable, AlertTable, InboxTable
from sisapp.followup.status.services import stored_status
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.navigation import tabs


def _acknowledge(request: FacilityRequest) -> HttpResponse:
    form = AcknowledgeForm(request.POST)
    if form.is_valid():
        values = form.cleaned_data
        count = services.acknowledge(
            facility=request.facility,
            actor=request.actor,
            numbers=values["only"] or values["shown"],
            note=values["note"],
        )
        messages.success(request, f"Acknowledged {count} alert{'' if count == 1 else 's'}.")
    else:
        messages.error(request, "Nothing was acknowledged. A note has at most 500 characters.")
    kept = request.GET.copy()
    kept.pop("page", None)
    return redirect(f"{here(request)}?{kept.urlencode()}".rstrip("?"))


@facility_page(write=Role.ENGINEER)
def alert_list(request: FacilityRequest, acknowledged: bool = False) -> HttpResponse:
    if request.method == "POST":
        return _acknowledge(request)
    facility = request.facility
    stored_status(facility)  # Alerts come with a status, which this makes if no worker does.
    acting = request.actor.can_engineer and not acknowledged
    return list_page(
        request,
        title="Alerts",
        rows=facility.alert_set.filter(acknowledged_at__isnull=not acknowledged),
        table=AcknowledgedTable if acknowledged else InboxTable if acting else AlertTable,
        filters=AlertFilters,
        empty="Alerts move here once an engineer acknowledges them."
        if acknowledged
        else "There are no new alerts. One comes when a SIF leaves or regains its target, a "
        "population fails clearly more than expected, a failure repeats or a bypass expires.",
        template="followup/alerts/list.html",
        context={
            "acting": acting,
            "tabs": tabs(request, "alerts"),
        },
    )
