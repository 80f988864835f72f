"""Voiding and restoring, which the API offers for every kind of record."""

from typing import Any

from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.accounts.models import Role
from sisapp.core.api import Strict, sent
from sisapp.records.resources.base import RecordResource
from sisapp.register.access import FacilityAPIView
from sisapp.register.api.resources import entry_in, serializer_for


class ReasonSerializer(Strict):
    reason = serializers.CharField(max_length=300)


def voiding_routes(resource: RecordResource[Any]) -> list[URLPattern]:
    one = serializer_for(resource)

    def route(verb: str, role: Role, description: str) -> URLPattern:
        class View(FacilityAPIView):
            write_role = role

            @extend_schema(
                summary=f"{verb.capitalize()} one {resource.singular}",
                description=description,
                request=ReasonSerializer,
                responses=one,
            )
            def post(self, request: Request, code: str, key: str) -> Response:
                values = sent(request, ReasonSerializer)
                key, service = str(entry_in(resource, self.facility, key)), getattr(resource, verb)
                record = service(facility=self.facility, actor=self.actor, key=key, **values)
                return Response(one(record).data)

        address = f"facilities/<str:code>/{verb}/{resource.name}/<path:key>/"
        return path(address, View.as_view(), name=f"api-{resource.name}-{verb}")

    return [
        route("void", resource.role, resource.voiding_help),
        route("restore", Role.ENGINEER, "A voided record counts again."),
    ]
