"""An issued report's workbook or data file as a download."""

from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.utils.http import content_disposition_header

from sisapp.core import sheets
from sisapp.followup.models import Report
from sisapp.followup.reports.seal import altered_in


def report_file(report: Report, extension: str) -> HttpResponse:
    if altered := altered_in(report, ["workbook" if extension == "xlsx" else "data"]):
        raise PermissionDenied(
            f"{report} is withheld, since it was altered in its {altered} after it was issued. "
            "Tell the site's administrator."
        )
    name = f"{report.facility.code}-{report}.{extension}"
    if extension == "xlsx":
        return sheets.download(bytes(report.workbook), name)
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    return HttpResponse(report.data, content_type="application/json", headers=headers)
