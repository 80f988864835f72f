"""Checking a facility's audit trail and issued reports, by API."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.core import jobs
from sisapp.core.api import Strict
from sisapp.operations.services.verifying import verify
from sisapp.register.access import FacilityAPIView


class HeadQuery(Strict):
    head = serializers.CharField(
        required=False, help_text="A head kept from a follow-up report or an earlier answer."
    )


class VerdictSerializer(serializers.Serializer[Any]):
    intact = serializers.BooleanField()
    faults = serializers.ListField(child=serializers.CharField(), help_text="Each names a place.")
    rows = serializers.IntegerField(help_text="Of the facility's audit trail.")
    reports = serializers.IntegerField(help_text="Issued follow-up reports.")
    head = serializers.CharField(help_text="The hash of the facility's last audit row.")
    vouched_until = serializers.DateTimeField(
        allow_null=True, help_text="The time of the row that the given head belongs to."
    )
    restored_at = serializers.DateTimeField(
        allow_null=True, help_text="When the site was last restored from a backup."
    )


class Verification(FacilityAPIView):
    @extend_schema(
        summary="Check the audit trail and the issued reports for alterations",
        parameters=[HeadQuery],
        responses=VerdictSerializer,
    )
    def get(self, request: Request, code: str) -> Response:
        query = HeadQuery(data=request.query_params.dict())
        query.is_valid(raise_exception=True)
        verdict = jobs.call(verify, self.facility, **query.validated_data)
        return Response(VerdictSerializer(verdict).data)
