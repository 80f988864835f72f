"""Pages to list, draft, issue and read follow-up reports."""

from datetime import date

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from sisapp.accounts.models import Role
from sisapp.core import jobs, sheets
from sisapp.core.forms import form_page, posted, refusals_in
from sisapp.core.lists import list_page
from sisapp.followup.reports.files import report_file
from sisapp.followup.reports.filters import ReportFilters
from sisapp.followup.reports.forms import CountersignForm, ReportForm
from sisapp.followup.reports.seal import altered_in
from sisapp.followup.reports.services import (
    TITLE,
    draft_pages,
    draft_workbook,
    issue_report,
    reports_of,
)
from sisapp.followup.reports.signing import countersign, is_own, why_not
from sisapp.followup.reports.tables import ReportTable
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.inputs import by_key
from sisapp.register.resources import Row


@facility_page()
def report_list(request: FacilityRequest) -> HttpResponse:
    return list_page(
        request,
        title="Follow-up reports",
        rows=reports_of(request.facility),
        table=ReportTable,
        filters=ReportFilters,
        empty="No follow-up report is issued yet. Draft one for a period and read it. An engineer "
        "can then issue it.",
        context={
            "intro": "An issued follow-up report is stored with its inputs, and never changes.",
            "actions": [
                ("Draft a follow-up report", reverse("reports-new", args=[request.facility.code]))
            ],
        },
    )


def _usual_period() -> dict[str, object]:
    """Last year until the end of March, and after that this year so far."""
    today = timezone.localdate()
    end = date(today.year - 1, 12, 31) if today.month <= 3 else today
    return {"start": date(end.year, 1, 1), "end": end, "title": TITLE}


@facility_page(write=Role.VIEWER)
def new_report(request: FacilityRequest) -> HttpResponse:
    """Anyone may draft, which saves nothing. Issuing checks the role itself."""
    facility, action = request.facility, request.POST.get("action")
    form = ReportForm(posted(request), initial=_usual_period())
    context: dict[str, object] = {"title": "Draft a follow-up report", "form": form}
    if form.is_valid():
        values = form.cleaned_data
        period = f"{values['start']} {values['end']}"
        seen_period, _, seen = request.POST.get("seen", "").rpartition(" ")
        if action == "issue":
            request.actor.require(Role.ENGINEER)
            if seen_period != period or not seen.isdecimal() or len(seen) > 18:
                context["again"] = True
            else:
                with refusals_in(form):
                    report = jobs.call(
                        issue_report,
                        facility=facility,
                        actor=request.actor,
                        seen=int(seen),
                        **values,
                    )
                    return redirect(report)
        if not form.errors or form.non_field_errors():
            with refusals_in(form):
                if action == "xlsx":
                    content = jobs.call(draft_workbook, facility, **values)
                    return sheets.download(content, f"{facility.code}-draft-report.xlsx")
                document, data_version = jobs.call(draft_pages, facility, **values)
                context |= {"document": document, "seen": f"{period} {data_version}"}
    return render(request, "followup/reports/new.html", context)


@facility_page()
def report_detail(request: FacilityRequest, key: str) -> HttpResponse:
    report = by_key(reports_of(request.facility), key)
    if (extension := request.GET.get("export", "")) in ("xlsx", "json"):
        return report_file(report, extension)
    context = {
        "title": str(report),
        "report": report,
        "altered": altered_in(report, ["html"]),
        "may_sign": request.actor.can_approve and not is_own(report, request.actor),
    }
    return render(request, "followup/reports/detail.html", context)


@facility_page(Role.APPROVER)
def countersign_report(request: FacilityRequest, key: str) -> HttpResponse:
    report = by_key(reports_of(request.facility), key)

    if request.method == "GET" and (why := why_not(report, request.actor)):
        messages.warning(request, why)
        return redirect(report)

    def save(values: Row) -> str:
        countersign(report=report, actor=request.actor, note=values["note"])
        return report.get_absolute_url()

    return form_page(
        request,
        CountersignForm(posted(request)),
        save,
        title=f"Countersign {report}",
        intro=f"You confirm that you have read and accept “{report.title}” for {report.start} to "
        f"{report.end}, issued by {report.issued_by}. This cannot be undone.",
        done="The follow-up report is countersigned.",
        submit="Countersign",
        cancel=report.get_absolute_url(),
    )
