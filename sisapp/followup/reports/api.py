"""Follow-up reports in the API."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.accounts.models import Role
from sisapp.core import jobs, sheets
from sisapp.core.api import Strict, sent
from sisapp.followup.models import Report
from sisapp.followup.reports.files import report_file
from sisapp.followup.reports.filters import ReportFilters
from sisapp.followup.reports.services import issue_report, reports_of
from sisapp.followup.reports.signing import countersign
from sisapp.register.access import FacilityAPIView
from sisapp.register.inputs import by_key


class ReportSerializer(serializers.ModelSerializer[Report]):
    countersigned_by = serializers.CharField(allow_null=True)
    countersigned_at = serializers.DateTimeField(allow_null=True)
    countersigned_note = serializers.CharField(allow_null=True)

    class Meta:
        model = Report
        fields = [
            "reference", "title", "start", "end", "conclusion", "issued_by", "issued_at", "version",
            "data_revision", "sha256", "audit_head", "countersigned_by", "countersigned_at",
            "countersigned_note",
        ]  # fmt: skip


class NewReportSerializer(Strict):
    start = serializers.DateField()
    end = serializers.DateField()
    title = serializers.CharField(default="", allow_blank=True, max_length=200)
    conclusion = serializers.CharField(default="", allow_blank=True, max_length=10000)


class ReportList(FacilityAPIView, generics.ListAPIView[Report]):
    """Issued reports, newest first."""

    serializer_class = ReportSerializer
    filterset_class = ReportFilters
    queryset = Report.objects.none()

    def get_queryset(self) -> QuerySet[Report]:
        return reports_of(self.facility)

    @extend_schema(
        summary="Issue a report", request=NewReportSerializer, responses={201: ReportSerializer}
    )
    def post(self, request: Request, code: str) -> Response:
        values = sent(request, NewReportSerializer)
        report = jobs.call(issue_report, facility=self.facility, actor=self.actor, **values)
        return Response(ReportSerializer(report).data, 201)


class ReportDetail(FacilityAPIView):
    serializer_class = ReportSerializer

    def get(self, request: Request, code: str, key: str) -> Response:
        return Response(ReportSerializer(by_key(reports_of(self.facility), key)).data)


class CountersignatureSerializer(Strict):
    note = serializers.CharField(default="", allow_blank=True, max_length=2000)


class Countersign(FacilityAPIView):
    """Countersign an issued report. That needs an approver who did not issue it."""

    write_role = Role.APPROVER

    @extend_schema(request=CountersignatureSerializer, responses=ReportSerializer)
    def post(self, request: Request, code: str, key: str) -> Response:
        reports, values = reports_of(self.facility), sent(request, CountersignatureSerializer)
        countersign(report=by_key(reports, key), actor=self.actor, **values)
        return Response(ReportSerializer(by_key(reports, key)).data)


class ReportData(FacilityAPIView):
    @extend_schema(summary="A report's frozen inputs and results", responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, code: str, key: str) -> HttpResponse:
        return report_file(by_key(reports_of(self.facility), key), "json")


class ReportWorkbook(FacilityAPIView):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        # A client may ask for the spreadsheet's type, which no renderer has.
        return super().perform_content_negotiation(request, force=True)

    @extend_schema(
        summary="A report as a workbook",
        responses={(200, sheets.CONTENT_TYPES["xlsx"]): OpenApiTypes.BINARY},
    )
    def get(self, request: Request, code: str, key: str) -> HttpResponse:
        return report_file(by_key(reports_of(self.facility), key), "xlsx")
