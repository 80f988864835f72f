"""The example workbook, the templates and the exports."""

from django.http import HttpRequest, HttpResponse

from sisapp.core import sheets
from sisapp.core.errors import Refused
from sisapp.exchange.services import example
from sisapp.exchange.services.columns import file_resource
from sisapp.exchange.services.exporting import check_format, exported, template_file
from sisapp.register.access import FacilityRequest, facility_page


def example_download(request: HttpRequest) -> HttpResponse:
    return sheets.download(example.example_workbook(), example.NAME)


@facility_page()
def template_download(request: FacilityRequest, kind: str, format: str) -> HttpResponse:
    content = template_file(file_resource(kind), check_format(format))
    return sheets.download(content, f"{kind}-template.{format}")


@facility_page()
def export_download(request: FacilityRequest, kind: str, format: str) -> HttpResponse:
    try:
        return exported(request.facility, kind, format, request.GET)
    except Refused as refusal:
        return HttpResponse(str(refusal), "text/plain; charset=utf-8", status=400)
