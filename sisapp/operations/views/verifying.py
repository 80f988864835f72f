from django.http import HttpResponse
from django.shortcuts import render

from sisapp.core import jobs
from sisapp.core.forms import refusals_in
from sisapp.operations.forms import HeadForm
from sisapp.operations.services.verifying import verify
from sisapp.register.access import FacilityRequest, facility_page


@facility_page()
def verify_page(request: FacilityRequest) -> HttpResponse:
    """The check reads every audit row, so it waits for the button."""
    form, verdict = HeadForm(request.GET if "head" in request.GET else None), None
    if form.is_valid():
        with refusals_in(form):
            verdict = jobs.call(verify, request.facility, form.cleaned_data["head"])
    context = {"title": "Check for alterations", "form": form, "verdict": verdict}
    return render(request, "operations/verify.html", context)
