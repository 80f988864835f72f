"""The search of a whole facility, in the API."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.register.access import FacilityAPIView
from sisapp.register.services.search import SHOWN, search


class SearchTextSerializer(serializers.Serializer[Any]):
    q = serializers.CharField(
        max_length=200, default="", allow_blank=True, help_text="Names match without punctuation."
    )


class HitSerializer(serializers.Serializer[Any]):
    key = serializers.CharField()
    about = serializers.CharField(allow_blank=True)


class HitsSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField(source="resource.name", help_text="Such as tags or failures.")
    hits = HitSerializer(many=True, help_text=f"The first {SHOWN}.")
    more = serializers.BooleanField(help_text="Its own list, with `search`, has the rest.")


class FacilitySearch(FacilityAPIView):
    @extend_schema(
        summary="Find tags, SIFs, types, records and studies",
        parameters=[SearchTextSerializer],
        responses=HitsSerializer(many=True),
    )
    def get(self, request: Request, code: str) -> Response:
        query = SearchTextSerializer(data=request.query_params)
        query.is_valid(raise_exception=True)
        lists = search(self.facility, query.validated_data["q"])
        return Response(HitsSerializer(lists, many=True).data)
