"""Crediting a demand as a partial test, in the API."""

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.records.resources import DEMANDS
from sisapp.records.services.credit import credit_demand
from sisapp.register.access import FacilityAPIView
from sisapp.register.api.resources import entry_in, serializer_for

Demand = serializer_for(DEMANDS)


class Credit(FacilityAPIView):
    @extend_schema(
        summary="Credit a successful demand or trip as a partial test of the tags that acted",
        description="The tests are voided again if the demand is changed or voided.",
        request=None,
        responses=Demand,
    )
    def post(self, request: Request, code: str, key: str) -> Response:
        key = str(entry_in(DEMANDS, self.facility, key))
        return Response(
            Demand(credit_demand(facility=self.facility, actor=self.actor, key=key)).data
        )
