"""Observation periods in the API."""

from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.core.api import Strict, sent
from sisapp.followup.periods.services import chain_of, close_period
from sisapp.followup.status.loading import load_estimate
from sisapp.followup.status.services import current_status
from sisapp.register.access import FacilityAPIView
from sisapp.register.models import EquipmentType


def chain_today(equipment_type: EquipmentType) -> dict[str, Any]:
    periods = load_estimate(equipment_type, timezone.localdate()).periods
    return chain_of(equipment_type, [period.as_dict() for period in periods])


class PeriodSerializer(serializers.Serializer[Any]):
    type = serializers.CharField()
    first_day = serializers.DateField(allow_null=True, help_text="Null for the first period.")
    end = serializers.DateField(allow_null=True, help_text="Null for the open period.")
    service_hours = serializers.FloatField()
    du_failures = serializers.IntegerField()
    sufficient = serializers.BooleanField(help_text="By itself, which closing needs.")
    lambda_prior = serializers.FloatField()
    lambda_updated = serializers.FloatField()
    lambda_90 = serializers.FloatField()
    closed_by = serializers.CharField(source="closed.closed_by", allow_null=True)
    changes = serializers.ListField(
        child=serializers.CharField(), help_text="How it has changed since it was closed."
    )


class ClosingSerializer(Strict):
    type = serializers.CharField()
    date = serializers.DateField(help_text="The period's last day.")


def _rows(chain: dict[str, Any]) -> list[dict[str, Any]]:
    return [{"type": chain["type"], **link} for link in chain["links"]]


class Periods(FacilityAPIView):
    @extend_schema(
        summary="Every population's chain of periods", responses=PeriodSerializer(many=True)
    )
    def get(self, request: Request, code: str) -> Response:
        periods = {
            each["type"]: each["periods"] for each in current_status(self.facility).populations
        }
        kinds = self.facility.equipmenttype_set.filter(type__in=periods)
        chains = (chain_of(k, periods[k.type]) for k in kinds.prefetch_related("closed_periods"))
        rows = [row for chain in chains for row in _rows(chain)]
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
        (row,) = [row for row in _rows(chain_today(closed.type)) if row["end"] == closed.end]
        return Response(PeriodSerializer(row).data, 201)
