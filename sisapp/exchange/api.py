"""Files in and out, and the saved mapping, by API."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role
from sisapp.core import jobs, sheets
from sisapp.core.errors import Refused
from sisapp.exchange.reading.base import MAX_FILE_BYTES
from sisapp.exchange.reading.dates import ORDERS
from sisapp.exchange.services.columns import WORKBOOK, file_resources
from sisapp.exchange.services.exporting import exported
from sisapp.exchange.services.importing import NewFacility
from sisapp.exchange.services.mapping import mapping_of, options_from, save_mapping
from sisapp.exchange.tasks import import_named
from sisapp.register.access import FacilityAPIView
from sisapp.register.api.facilities import founder
from sisapp.register.models import Facility
from sisapp.register.resources import Row


def _part(name: str, choices: Any) -> OpenApiParameter:
    return OpenApiParameter(name, str, OpenApiParameter.PATH, enum=list(choices))


def _texts(help_text: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), required=False, help_text=help_text)


def _pairs(**kwargs: Any) -> serializers.DictField:
    return serializers.DictField(child=serializers.CharField(allow_blank=True), **kwargs)


class FileImportSerializer(serializers.Serializer[Any]):
    """The options are those of `sisapp import`."""

    file = serializers.FileField()
    dry_run = serializers.BooleanField(default=False)
    skip_unknown = serializers.BooleanField(default=False)
    date_order = serializers.ChoiceField(list(ORDERS), required=False)
    decimal = serializers.ChoiceField(["comma", "point"], required=False)
    sheet = serializers.CharField(required=False)
    encoding = serializers.CharField(required=False)
    percent = _texts("Columns in which 6 means 6 %.")
    column = _texts("Each is HEADING=COLUMN.")
    mode_code = _texts("Each is CODE=MODE.")
    method_code = _texts("Each is CODE=METHOD.")
    word = _texts("Each is COLUMN:WORD=MEANING, such as result:Retest=fail.")
    unit = _texts("Each is HEADING=UNIT.")
    set = _texts("Each is COLUMN=VALUE, for a column that the file lacks.")
    holds = _texts("For a workbook. Each is SHEET=KIND; with no KIND the sheet is left out.")
    prefix = serializers.CharField(required=False, help_text="Goes before each reference.")
    overwrite = serializers.BooleanField(
        default=False, help_text="Replace a record that has the same reference and another tag."
    )


class WorkbookImportSerializer(FileImportSerializer):
    code = serializers.CharField(help_text="Of the new facility.")
    name = serializers.CharField(required=False)


class SkippedRowSerializer(serializers.Serializer[Any]):
    sheet = serializers.CharField()
    row = serializers.IntegerField()
    column = serializers.CharField()
    value = serializers.CharField()
    message = serializers.CharField()


class SifStandingSerializer(serializers.Serializer[Any]):
    state = serializers.CharField()
    evidence = serializers.CharField(help_text="With `assumed`, it is met only on paper.")
    disputed = serializers.BooleanField(help_text="As in the status.")
    sil_achieved = serializers.IntegerField()
    value = serializers.FloatField(allow_null=True)
    limit = serializers.FloatField(allow_null=True)


class StatusChangeSerializer(serializers.Serializer[Any]):
    sif = serializers.CharField()
    measure = serializers.CharField(help_text="What `value` is: PFDavg or PFH.")
    before = SifStandingSerializer(allow_null=True)
    after = SifStandingSerializer(allow_null=True)


class ImportPartSerializer(serializers.Serializer[Any]):
    resource = serializers.CharField()
    rows = serializers.IntegerField()
    added = serializers.IntegerField()
    changed = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    voided = serializers.IntegerField()


class DuFailureTakenSerializer(serializers.Serializer[Any]):
    reference = serializers.CharField()
    tag = serializers.CharField()
    what = serializers.CharField()


class ImportSummarySerializer(serializers.Serializer[Any]):
    saved = serializers.BooleanField()
    rows = serializers.IntegerField(help_text="In the file.")
    added = serializers.IntegerField()
    changed = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    voided = serializers.IntegerField()
    merged = serializers.IntegerField(help_text="Rows that joined another row's report.")
    cancelled = serializers.IntegerField(help_text="Rows left out as deleted or cancelled.")
    skipped = SkippedRowSerializer(many=True)
    left_out = SkippedRowSerializer(many=True, help_text="Every other row that was not imported.")
    parts = ImportPartSerializer(many=True, help_text="The counts for each kind of row.")
    du_failures = DuFailureTakenSerializer(
        many=True, help_text="Each DU failure that the file takes away or moves, or asks to."
    )
    warnings = _texts("What a person should check.")
    notes = serializers.SerializerMethodField(help_text="The warnings, then how the file was read.")
    status_changes = StatusChangeSerializer(many=True, help_text="Filled in a dry run.")

    def get_notes(self, summary: Row) -> list[str]:
        """Clients from before `warnings` and `du_failures` show only the notes."""
        taken = [f"{x['reference']} on {x['tag']}: {x['what']}" for x in summary["du_failures"]]
        return [*taken, *summary["warnings"], *summary["notes"]]

    def get_fields(self) -> dict[str, serializers.Field[Any, Any, Any, Any]]:
        """Python allows no attribute to be called `import`."""
        help_text = "The number by which it can be undone. Null in a dry run."
        number = serializers.IntegerField(source="number", allow_null=True, help_text=help_text)
        return super().get_fields() | {"import": number}


class SavedMappingSerializer(serializers.Serializer[Any]):
    columns = serializers.DictField(child=_pairs(), help_text="By kind: heading to column.")
    modes = _pairs(help_text="The facility's code to a failure mode.")
    methods = _pairs(help_text="The facility's code to a detection method.")
    words = serializers.DictField(
        child=_pairs(),
        required=False,
        help_text="By column: the facility's word to its meaning. Left out, they stay as they are.",
    )


class Import(FacilityAPIView):
    write_role = Role.REPORTER
    parser_classes = [MultiPartParser]

    @extend_schema(
        summary="Import a file",
        description="All of it is saved, or nothing. A refusal lists up to 1,000 faults.",
        parameters=[_part("kind", [*file_resources(), WORKBOOK])],
        request=FileImportSerializer,
        responses=ImportSummarySerializer,
    )
    def post(self, request: Request, code: str, kind: str) -> Response:
        given = _validated(FileImportSerializer(data=request.data), request)
        return Response(_imported(self.facility, self.actor, kind, given))


class Workbooks(APIView):
    parser_classes = [MultiPartParser]

    @extend_schema(
        summary="Create a facility from a workbook",
        description="A refusal or a dry run leaves no facility behind.",
        request=WorkbookImportSerializer,
        responses=ImportSummarySerializer,
    )
    def post(self, request: Request) -> Response:
        actor = founder(request)
        given = _validated(WorkbookImportSerializer(data=request.data), request)
        facility = NewFacility(given["code"], given.get("name", ""))
        return Response(_imported(facility, actor, WORKBOOK, given))


def _validated(form: FileImportSerializer, request: Request) -> Row:
    if odd := request.query_params.keys() | ({*request.data} - form.fields.keys()):
        # A dry run that is misspelt or misplaced must not save.
        raise Refused("Is not an option. Send the options as form fields.", min(odd))
    form.is_valid(raise_exception=True)
    return dict(form.validated_data)


def _imported(facility: Facility | NewFacility, actor: Actor, kind: str, given: Row) -> Row:
    summary = jobs.call(
        import_named,
        kind,
        facility=facility,
        actor=actor,
        data=given["file"].read(MAX_FILE_BYTES + 1),
        name=given["file"].name,
        options=options_from(given),
        dry_run=given["dry_run"],
    )
    return ImportSummarySerializer(summary.as_json()).data


class Export(FacilityAPIView):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        """The address names the format, whatever the Accept header says."""
        return super().perform_content_negotiation(request, force=True)

    @extend_schema(
        summary="Export a list, or the status",
        description="Takes the filters of the kind's list. Import reads the file back unchanged. "
        "`status.xlsx` is the status as a workbook, and takes `as_of`.",
        parameters=[
            _part("kind", [*file_resources(), "status"]),
            _part("suffix", sheets.CONTENT_TYPES),
        ],
        responses={
            (200, x.partition(";")[0]): OpenApiTypes.BINARY for x in sheets.CONTENT_TYPES.values()
        },
    )
    def get(self, request: Request, code: str, kind: str, suffix: str) -> HttpResponse:
        return exported(self.facility, kind, suffix, request.query_params)


class Mapping(FacilityAPIView):
    @extend_schema(
        summary="The facility's own headings and codes", responses=SavedMappingSerializer
    )
    def get(self, request: Request, code: str) -> Response:
        return Response(mapping_of(self.facility))

    @extend_schema(
        summary="Replace the facility's own headings and codes",
        request=SavedMappingSerializer,
        responses=SavedMappingSerializer,
    )
    def put(self, request: Request, code: str) -> Response:
        form = SavedMappingSerializer(data=request.data)
        form.is_valid(raise_exception=True)
        values: Any = {"words": mapping_of(self.facility)["words"], **form.validated_data}
        save_mapping(facility=self.facility, actor=self.actor, values=values)
        return self.get(request, code)
