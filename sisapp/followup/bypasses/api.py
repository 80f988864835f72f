"""What a bypass would leave of each SIF, in the API."""

from collections.abc import Sequence

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.core.shapes import Shape, serializer_of, to_json
from sisapp.followup.bypasses import services
from sisapp.register.access import FacilityAPIView


class BypassEffect(Shape, frozen=True):
    sifs: Sequence[services.SifLeft]


class Effect(FacilityAPIView):
    @extend_schema(
        summary="What would be left of each SIF's vote with a tag bypassed",
        description="It also counts what is down now, and bypasses planned for the same days.",
        parameters=[
            OpenApiParameter("tag", required=True),
            OpenApiParameter("date", OpenApiTypes.DATE, description="Left out: today."),
            OpenApiParameter("expires", OpenApiTypes.DATE, description="Left out: the same day."),
        ],
        responses=serializer_of(BypassEffect),
    )
    def get(self, request: Request, code: str) -> Response:
        sifs = services.preview(self.facility, request.query_params.dict())
        return Response(to_json(BypassEffect(sifs)))
