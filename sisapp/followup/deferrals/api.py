"""The effect of a deferral, in the API."""

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.core.shapes import serializer_of, to_json
from sisapp.followup.deferrals import services
from sisapp.followup.status.services import current_status
from sisapp.register.access import FacilityAPIView


class Effect(FacilityAPIView):
    @extend_schema(
        summary="What deferring a tag's next test would do to each of its SIFs",
        parameters=[
            OpenApiParameter("tag", required=True),
            OpenApiParameter("until", OpenApiTypes.DATE, required=True),
            OpenApiParameter("kind", enum=["full", "partial"], description="Left out: full."),
        ],
        responses=serializer_of(services.DeferralEffect),
    )
    def get(self, request: Request, code: str) -> Response:
        effect = services.preview(current_status(self.facility), request.query_params.dict())
        return Response(to_json(effect))
