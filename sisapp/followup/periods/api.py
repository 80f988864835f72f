"""Observation periods in the API."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.core.api import Strict, sent
from sisapp.followup.periods.services import chain_today, chains_of, close_period
from sisapp.followup.status.services import current_status
from sisapp.register.access import FacilityAPIView


class PeriodSerializer(serializers.Serializer[Any]):
    type = serializers.CharField()
    first_day = serializers.DateField(allow_null=True, help_text="Null for the first period.")
    end = serializers.DateField(
        source="period.end", allow_null=True, help_text="Null for the open period."
    )
    service_hours = serializers.FloatField(source="period.service_hours")
    du_failures = serializers.IntegerField(source="period.du_failures")
    sufficient = serializers.BooleanField(
        source="period.sufficient", help_text="By itself, which closing needs."
    )
    lambda_prior = serializers.FloatField(source="period.lambda_prior")
    lambda_updated = serializers.FloatField(source="period.lambda_updated")
    lambda_90 = serializers.FloatField(source="period.lambda_90")
    closed_by = serializers.CharField(source="closed.closed_by", allow_null=True)
    changes = serializers.ListField(
        child=serializers.CharField(), help_text="How it has changed since it was closed."
    )


class ClosingSerializer(Strict):
    type = serializers.CharField()
    date = serializers.DateField(help_text="The period's last day.")


class Periods(FacilityAPIView):
    @extend_schema(
        summary="Every population's chain of periods", responses=PeriodSerializer(many=True)
    )
    def get(self, request: Request, code: str) -> Response:
        chains = chains_of(self.facility, current_status(self.facility).populations)
        rows = [link for chain in chains for link in chain.links]
        return Response(PeriodSerializer(rows, many=True).data)

    @extend_schema(
        summary="Close a population's open period",
        request=ClosingSerializer,
        responses={201: PeriodSerializer},
    )
    def post(self, request: Request, code: str) -> Response:
        values = sent(request, ClosingSerializer)
        closed = close_period(
            facility=self.facility, actor=self.actor, type_name=values["type"], end=values["date"]
        )
        (row,) = [link for link in chain_today(closed.type).links if link.closed == closed]
        return Response(PeriodSerializer(row).data, 201)
