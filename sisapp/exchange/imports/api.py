"""The list of imports, and undoing one, in the API."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.core.api import Strict, sent
from sisapp.core.errors import Refused
from sisapp.exchange.api import StatusChangeSerializer
from sisapp.exchange.imports.filters import ImportFilters
from sisapp.exchange.imports.undoing import undo
from sisapp.exchange.models import Import
from sisapp.register.access import FacilityAPIView


def _keys(help_text: str) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), help_text=help_text)


class ImportSerializer(serializers.ModelSerializer[Import]):
    counts = serializers.DictField(
        child=serializers.DictField(child=serializers.IntegerField()),
        help_text="By kind, how many it `added` and `changed`.",
    )

    class Meta:
        model = Import
        fields = [
            "number",
            "name",
            "imported_by",
            "imported_at",
            "counts",
            "undone_by",
            "undone_at",
        ]


class ImportList(FacilityAPIView, generics.ListAPIView[Import]):
    """The files that were imported, newest first."""

    serializer_class = ImportSerializer
    filterset_class = ImportFilters
    queryset = Import.objects.none()

    def get_queryset(self) -> QuerySet[Import]:
        return self.facility.imports.all()


class UndoSerializer(Strict):
    dry_run = serializers.BooleanField(default=False, help_text="Answer, and save nothing.")


class UndoneSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField(source="resource", help_text="Such as tags or failures.")
    deleted = _keys("What the import added.")
    put_back = _keys("What the import changed.")


class UndoSummarySerializer(serializers.Serializer[Any]):
    number = serializers.IntegerField()
    saved = serializers.BooleanField()
    lists = UndoneSerializer(many=True)
    du_failures_lost = _keys("The failure reports that no longer count as DU.")
    tested_less = _keys("The tags that get a longer test interval back.")
    status_changes = StatusChangeSerializer(many=True, help_text="Filled in a dry run.")


class Undo(FacilityAPIView):
    @extend_schema(
        summary="Undo an import",
        description="All of it is undone, or nothing. A refusal names what later work depends on.",
        request=UndoSerializer,
        responses=UndoSummarySerializer,
    )
    def post(self, request: Request, code: str, number: int) -> Response:
        get_object_or_404(self.facility.imports, number=number)
        if request.query_params:  # A dry run that is misplaced must not save.
            raise Refused(
                "Is not an option. Send the options in the body.", min(request.query_params)
            )
        values = sent(request, UndoSerializer)
        summary = undo(facility=self.facility, actor=self.actor, number=number, **values)
        return Response(UndoSummarySerializer(summary).data)
