"""Approving a deferral, or giving a bypass its permit, in the API."""

from typing import Any

from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.accounts.models import Role
from sisapp.core.api import Strict, sent
from sisapp.records.resources.approvals import ApprovedResource
from sisapp.register.access import FacilityAPIView
from sisapp.register.api.resources import entry_in, serializer_for


class RecordApprovalSerializer(Strict):
    updated_at = serializers.DateTimeField(
        required=False,
        help_text="The record's `updated_at` as you read it. If it has changed, nothing is saved.",
    )
    note = serializers.CharField(max_length=300, required=False, allow_blank=True)


def approval_route(resource: ApprovedResource[Any]) -> URLPattern:
    """It must stand before the resource's own routes, whose key would swallow `approve/`."""
    one = serializer_for(resource)

    class View(FacilityAPIView):
        write_role = Role.APPROVER

        @extend_schema(
            summary=f"Approve one {resource.singular}",
            description="Nobody who wrote or changed it can. A later change undoes the approval.",
            request=RecordApprovalSerializer,
            responses=one,
        )
        def post(self, request: Request, code: str, key: str) -> Response:
            values = sent(request, RecordApprovalSerializer)
            record = resource.approve(
                facility=self.facility,
                actor=self.actor,
                key=str(entry_in(resource, self.facility, key)),
                seen=values.get("updated_at"),
                note=values.get("note", ""),
            )
            return Response(one(record).data)

    address = f"facilities/<str:code>/{resource.name}/<path:key>/approve/"
    return path(address, View.as_view(), name=f"api-{resource.name}-approve")
