"""What the API offers for procedures beyond the operations that every resource has."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from sisapp.core.schema import Described
from sisapp.records.models import ProcedureVersion
from sisapp.records.resources import PROCEDURES
from sisapp.records.services.starters import STARTERS
from sisapp.records.services.steps import MAX_STEPS, STEP_FIELDS
from sisapp.register.access import FacilityAPIView
from sisapp.register.api.resources import entry_in

_LIMIT = {"type": "number", "nullable": True}
_STEP = {
    "type": "object",
    "description": "A measurement if it has a limit or is the response time, and else a check.",
    "properties": {
        "instruction": {"type": "string", "maxLength": STEP_FIELDS["instruction"].max_length},
        "unit": {"type": "string", "maxLength": STEP_FIELDS["unit"].max_length},
        "low": _LIMIT,
        "high": _LIMIT,
        "response_time": {"type": "boolean", "description": STEP_FIELDS["response_time"].help_text},
    },
    "required": ["instruction"],
    "additionalProperties": False,
}


def steps_field() -> Described:
    return Described(
        {"type": "array", "items": {"$ref": "#/components/schemas/ProcedureStep"}},
        {"ProcedureStep": _STEP},
        required=False,
        help_text=f"From 1 to {MAX_STEPS}, numbered from 1. The list is replaced as a whole.",
    )


class ProcedureVersionSerializer(serializers.ModelSerializer[ProcedureVersion]):
    steps = steps_field()

    class Meta:
        model = ProcedureVersion
        fields = ["version", "since", *ProcedureVersion.VERSIONED]


class Versions(FacilityAPIView):
    @extend_schema(
        summary="Every version of one procedure", responses=ProcedureVersionSerializer(many=True)
    )
    def get(self, request: Request, code: str, key: str) -> Response:
        versions = entry_in(PROCEDURES, self.facility, key).versions.all()
        return Response(ProcedureVersionSerializer(versions, many=True).data)


class ProcedureExampleSerializer(serializers.Serializer[Any]):
    title = serializers.CharField()
    kind = serializers.CharField()
    description = serializers.CharField()
    steps = steps_field()


class Examples(APIView):
    @extend_schema(
        summary="Example procedures to adapt",
        description="To save one, add a reference, a type and a coverage.",
        responses=ProcedureExampleSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        return Response([starter.row() for starter in STARTERS.values()])
