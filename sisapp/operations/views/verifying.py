"""The page that checks a facility's audit trail and issued reports."""

from django.http import HttpResponse
from django.shortcuts import render

from sisapp.core import jobs
from sisapp.core.forms import refusals_in
from sisapp.operations.forms import HeadForm
from sisapp.operations.services.verifying import verifying_job
from sisapp.register.access import FacilityRequest, facility_page

WAIT_SECONDS = 0.3  # sisapp's choice: a small audit trail is checked by then


@facility_page()
def verify_page(request: FacilityRequest) -> HttpResponse:
    """The check reads every audit row, so it waits for the button and runs as a job.

    While it runs, the page asks again with `?check=`, which names that job.
    """
    form = HeadForm(request.GET if "head" in request.GET else None)
    context: dict[str, object] = {"title": "Check for alterations", "form": form}
    if form.is_valid():
        with refusals_in(form):
            head, check = form.cleaned_data["head"], request.GET.get("check", "")
            context["job"] = job = verifying_job(request.facility, head, check)
            if jobs.wait(job, WAIT_SECONDS):
                try:
                    context["verdict"] = jobs.result(job)
                except jobs.JobFailed as failure:
                    context["failure"] = failure
    return render(request, "operations/verify.html", context)
