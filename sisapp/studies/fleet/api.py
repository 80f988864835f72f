from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from sisapp.accounts.models import Token
from sisapp.core.api import Strict
from sisapp.core.shapes import serializer_of, to_json
from sisapp.register.models import Facility
from sisapp.studies.fleet.services import Fleet, fleet_of


class FleetQuery(Strict):
    type = serializers.CharField(max_length=100, help_text="The equipment type's name.")
    as_of = serializers.DateField(required=False, help_text="Default: today.")


class FleetView(APIView):
    @extend_schema(
        operation_id="fleet_retrieve",
        summary="Pool one equipment type over your facilities",
        description="Only the facilities that you, and your token, may read are pooled.",
        parameters=[FleetQuery],
        responses=serializer_of(Fleet),
    )
    def get(self, request: Request) -> Response:
        query = FleetQuery(data=request.query_params.dict())
        query.is_valid(raise_exception=True)
        token = request.auth if isinstance(request.auth, Token) else None
        facilities, given = Facility.objects.open_to(request.user, token), query.validated_data
        return Response(to_json(fleet_of(facilities, given["type"], given.get("as_of"))))
