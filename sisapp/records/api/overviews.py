"""What is impaired, in the API."""

from datetime import date
from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.records.services.impairments import all_impaired
from sisapp.register.access import FacilityAPIView
from sisapp.register.values import EARLIEST


class AsOfSerializer(serializers.Serializer[Any]):
    as_of = serializers.DateField(required=False, help_text="Left out: today.")

    def validate_as_of(self, day: date) -> date:
        if not EARLIEST <= day <= timezone.localdate():
            raise serializers.ValidationError(f"Must be from {EARLIEST} to today.")
        return day


def day_asked(request: Request) -> date:
    query = AsOfSerializer(data=request.query_params)
    query.is_valid(raise_exception=True)
    return query.validated_data.get("as_of") or timezone.localdate()


class ImpairmentSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField(help_text="Of the record: bypasses or failures.")
    reference = serializers.CharField()
    tag = serializers.CharField()
    since = serializers.DateField()
    reason = serializers.CharField()
    compensating_measure = serializers.CharField()
    expires = serializers.DateField(allow_null=True)
    expired = serializers.BooleanField()
    start_time = serializers.TimeField(allow_null=True)
    expiry_time = serializers.TimeField(allow_null=True)
    approved_by = serializers.CharField(help_text="Who gave the bypass its permit.")
    without_permit = serializers.BooleanField(help_text="The facility requires one.")
    ex_protection = serializers.BooleanField(help_text="Defective Ex protection. It stops no SIF.")
    unconfirmed = serializers.BooleanField(
        help_text="The failure report counts on another tag, until an engineer moves it to this."
    )
    sifs = serializers.ListField(child=serializers.CharField())


class Impaired(FacilityAPIView):
    @extend_schema(
        summary="Everything bypassed or awaiting repair",
        description="To end one, PATCH the bypass's `ended` or the failure's `repaired`.",
        parameters=[AsOfSerializer],
        responses=ImpairmentSerializer(many=True),
    )
    def get(self, request: Request, code: str) -> Response:
        impaired = all_impaired(self.facility, day_asked(request))
        return Response(ImpairmentSerializer(impaired, many=True).data)
