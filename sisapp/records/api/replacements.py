"""The units that fall due for replacement, in the API."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.records.services.useful_life import YEARS_AHEAD, due_for_replacement
from sisapp.register.access import FacilityAPIView


class YearsAheadSerializer(serializers.Serializer[Any]):
    years = serializers.IntegerField(
        default=YEARS_AHEAD, min_value=0, max_value=100, help_text="How far to look ahead."
    )


class LifeEndSerializer(serializers.Serializer[Any]):
    tag = serializers.CharField()
    type = serializers.CharField()
    area = serializers.CharField(allow_blank=True)
    serial = serializers.CharField(allow_blank=True)
    installed = serializers.DateField(help_text="When the present unit went in.")
    useful_life_years = serializers.FloatField()
    due = serializers.DateField(help_text="The last day of its useful life.")
    past = serializers.BooleanField()
    sifs = serializers.ListField(child=serializers.CharField())


class ReplacementsDue(FacilityAPIView):
    @extend_schema(
        summary="The units whose useful life has ended or soon ends, earliest first",
        parameters=[YearsAheadSerializer],
        responses=LifeEndSerializer(many=True),
    )
    def get(self, request: Request, code: str) -> Response:
        query = YearsAheadSerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        units = due_for_replacement(self.facility, query.validated_data["years"])
        return Response(LifeEndSerializer(units, many=True).data)
