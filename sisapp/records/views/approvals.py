"""The button with which an approver accepts a record."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse, HttpResponseNotAllowed
from django.shortcuts import redirect

from sisapp.core.errors import Refused
from sisapp.records.forms.approvals import ApprovalForm
from sisapp.records.resources.approvals import ApprovedResource
from sisapp.register.access import FacilityRequest
from sisapp.register.views.resources import entry_or_404


def approve(request: FacilityRequest, resource: ApprovedResource[Any], key: str) -> HttpResponse:
    if request.method != "POST":
        return HttpResponseNotAllowed(["POST"])
    record, form = entry_or_404(request, resource, key), ApprovalForm(request.POST)
    try:
        if not form.is_valid():
            raise Refused("It was not approved. A note has at most 300 characters.")
        resource.approve(
            facility=request.facility, actor=request.actor, key=key, **form.cleaned_data
        )
    except Refused as refusal:
        messages.error(request, str(refusal))
    else:
        messages.success(request, f"{record} is approved.")
    return redirect(record.get_absolute_url())
