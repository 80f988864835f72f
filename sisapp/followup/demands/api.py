"""Rates of demands and spurious trips, in the API."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.followup.demands.services import rates_with_prediction
from sisapp.followup.status.services import current_status
from sisapp.records.api.overviews import AsOfSerializer, day_asked
from sisapp.register.access import FacilityAPIView


class DemandRateSerializer(serializers.Serializer[Any]):
    sif = serializers.CharField()
    demand_mode = serializers.CharField()
    years = serializers.FloatField(help_text="The time observed.")
    demands = serializers.IntegerField()
    last_year = serializers.IntegerField(help_text="Demands in the last 365 days.")
    failed = serializers.IntegerField(help_text="Demands on which it failed.")
    per_year = serializers.FloatField()
    assumed_per_year = serializers.FloatField(allow_null=True)
    above_assumed = serializers.BooleanField(help_text="By more than chance explains.")
    too_frequent = serializers.BooleanField(help_text="Low demand, yet more than once a year.")
    trips = serializers.IntegerField(help_text="Spurious trips.")
    trips_per_year = serializers.FloatField()
    predicted_trips_per_year = serializers.FloatField(
        allow_null=True, help_text="From today's λSU and votes. Null where no type has a λSU."
    )
    trips_above_predicted = serializers.BooleanField(help_text="By more than chance explains.")


class DemandRates(FacilityAPIView):
    @extend_schema(
        summary="Demands and trips of each SIF that has any, against the assumed rate",
        parameters=[AsOfSerializer],
        responses=DemandRateSerializer(many=True),
    )
    def get(self, request: Request, code: str) -> Response:
        rates = rates_with_prediction(current_status(self.facility), day_asked(request))
        return Response(DemandRateSerializer(rates, many=True).data)
