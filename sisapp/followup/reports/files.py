"""An issued report's workbook or data file as a download."""

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from sisapp.core import sheets
from sisapp.followup.models import Report


def report_file(report: Report, extension: str) -> HttpResponse:
    name = f"{report.facility.code}-{report}.{extension}"
    if extension == "xlsx":
        return sheets.download(bytes(report.workbook), name)
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    return HttpResponse(report.data, content_type="application/json", headers=headers)
