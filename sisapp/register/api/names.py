"""Renaming a type, tag or SIF in the API."""

from typing import Any

from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.core.api import Strict, sent
from sisapp.register.access import FacilityAPIView
from sisapp.register.api.resources import entry_in, serializer_for
from sisapp.register.resources import Resource
from sisapp.register.services.names import rename


class RenameSerializer(Strict):
    name = serializers.CharField(max_length=100, help_text="The new name.")
    keep_old_name = serializers.BooleanField(
        default=True, help_text="False: no earlier name finds it, and another can take that name."
    )


def rename_route(resource: Resource[Any], **declared: Any) -> URLPattern:
    one = serializer_for(resource, **declared)

    class Rename(FacilityAPIView):
        @extend_schema(
            summary=f"Rename one {resource.singular}",
            description="Its records and history follow it.",
            request=RenameSerializer,
            responses=one,
        )
        def post(self, request: Request, code: str, key: str) -> Response:
            key = str(entry_in(resource, self.facility, key))
            values = sent(request, RenameSerializer)
            entry = rename(
                resource=resource, facility=self.facility, actor=self.actor, key=key, **values
            )
            return Response(one(entry).data)

    address = f"facilities/<str:code>/rename/{resource.name}/<path:key>/"
    return path(address, Rename.as_view(), name=f"api-{resource.name}-rename")
