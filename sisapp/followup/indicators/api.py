"""Indicators and their targets in the API."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.core.api import Strict, sent
from sisapp.core.shapes import serializer_of, to_json
from sisapp.followup.indicators.definitions import INDICATORS
from sisapp.followup.indicators.services import indicators_of, set_targets, targets_of
from sisapp.followup.indicators.shapes import FacilityIndicators
from sisapp.followup.status.services import current_status
from sisapp.register.access import FacilityAPIView


class IndicatorTargetsSerializer(Strict):
    """The least share, from 0 to 1, or the highest number in a month. Null is no target."""

    def get_fields(self) -> dict[str, serializers.Field]:
        return {
            code: serializers.FloatField(required=False, allow_null=True, help_text=item.meaning)
            for code, item in INDICATORS.items()
        }


class IndicatorList(FacilityAPIView):
    """Each indicator in the last 30 days and in each of the last 12 months."""

    @extend_schema(responses=serializer_of(FacilityIndicators))
    def get(self, request: Request, code: str) -> Response:
        indicators = indicators_of(current_status(self.facility))
        return Response(to_json(FacilityIndicators.of(indicators)))


class IndicatorTargets(FacilityAPIView):
    """The facility's targets for its indicators."""

    serializer_class = IndicatorTargetsSerializer

    def get(self, request: Request, code: str) -> Response:
        return Response(dict.fromkeys(INDICATORS) | targets_of(self.facility))

    def patch(self, request: Request, code: str) -> Response:
        targets = sent(request, IndicatorTargetsSerializer)
        set_targets(facility=self.facility, actor=self.actor, targets=targets)
        return self.get(request, code)
