"""Doubts in the API."""

from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from calc.followup.doubts import DOUBTS
from sisapp.core.api import Strict, sent
from sisapp.core.shapes import serializer_of, to_json
from sisapp.followup.doubts import services
from sisapp.followup.doubts.shapes import DoubtDetail
from sisapp.followup.status.services import current_status
from sisapp.register.access import FacilityAPIView

_CHANGED = inline_serializer(
    "DoubtsChanged", {"sifs": serializers.ListField(child=serializers.CharField())}
)


class DoubtChoiceSerializer(Strict):
    sifs = serializers.ListField(child=serializers.CharField(), allow_empty=False, max_length=1000)
    code = serializers.ChoiceField(DOUBTS)


class SettlingSerializer(DoubtChoiceSerializer):
    reason = serializers.CharField(max_length=2000, help_text="The follow-up report prints it.")
    seen = serializers.CharField(default="", help_text="The doubt's `seen`, as you read it.")


class DoubtList(FacilityAPIView):
    """Every open and settled doubt, with the records behind it. Open ones come first."""

    @extend_schema(responses=serializer_of(DoubtDetail)(many=True))
    def get(self, request: Request, code: str) -> Response:
        doubts = services.doubts_of(current_status(self.facility))
        return Response(to_json([DoubtDetail.of(doubt) for doubt in doubts]))


class Settle(FacilityAPIView):
    """Settle one doubt on some SIFs. The answer names those on which it was still open."""

    @extend_schema(request=SettlingSerializer, responses=_CHANGED)
    def post(self, request: Request, code: str) -> Response:
        values = sent(request, SettlingSerializer)
        settled = services.settle(facility=self.facility, actor=self.actor, **values)
        return Response({"sifs": settled})


class Reopen(FacilityAPIView):
    """Withdraw the settlement of a doubt. The answer names the SIFs that had one."""

    @extend_schema(request=DoubtChoiceSerializer, responses=_CHANGED)
    def post(self, request: Request, code: str) -> Response:
        values = sent(request, DoubtChoiceSerializer)
        reopened = services.reopen(facility=self.facility, actor=self.actor, **values)
        return Response({"sifs": reopened})
