"""Attachments in the API."""

from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.accounts.models import Role
from sisapp.core.api import sent
from sisapp.core.errors import Refused
from sisapp.records.api.common import ReasonSerializer
from sisapp.records.models import Attachment
from sisapp.records.services import attachments
from sisapp.records.services.downloads import attachment_or_404, download, owner_or_404
from sisapp.register.access import FacilityAPIView


class AttachmentSerializer(serializers.ModelSerializer[Attachment]):
    added_at = serializers.DateTimeField(source="updated_at")

    class Meta:
        model = Attachment
        fields = ["reference", "name", "size", "sha256", "image_type", "added_by", "added_at"]


class AttachSerializer(serializers.Serializer[Any]):
    file = serializers.FileField(help_text=f"At most {attachments.MAX_MB} MB.")


class Attached(FacilityAPIView):
    write_role = Role.REPORTER
    parser_classes = [MultiPartParser]

    @extend_schema(
        summary="The attachments of one record, type, tag, SIF, revision or procedure",
        responses=AttachmentSerializer(many=True),
    )
    def get(self, request: Request, code: str, kind: str, key: str) -> Response:
        own = attachments.attachments_of(owner_or_404(self.facility, kind, key))
        return Response(AttachmentSerializer(own, many=True).data)

    @extend_schema(
        summary="Attach files",
        description="It takes the role that may change the thing. A file sent twice counts once.",
        request=AttachSerializer,
        responses=AttachmentSerializer(many=True),
    )
    def post(self, request: Request, code: str, kind: str, key: str) -> Response:
        owner = owner_or_404(self.facility, kind, key)
        if not (files := request.FILES.getlist("file")):
            raise Refused("Is required.", "file")
        added = attachments.attach(actor=self.actor, owner=owner, files=files)
        return Response(AttachmentSerializer(added, many=True).data)


class Content(FacilityAPIView):
    @extend_schema(summary="An attachment's file", responses={(200, "*/*"): OpenApiTypes.BINARY})
    def get(self, request: Request, code: str, key: str) -> HttpResponse:
        return download(attachment_or_404(self.facility, key))


class Removal(FacilityAPIView):
    @extend_schema(
        summary="Erase an attachment",
        description="The audit trail keeps its name, size and checksum.",
        request=ReasonSerializer,
        responses={204: None},
    )
    def post(self, request: Request, code: str, key: str) -> Response:
        attachment = attachment_or_404(self.facility, key)
        attachments.remove(
            actor=self.actor, attachment=attachment, **sent(request, ReasonSerializer)
        )
        return Response(status=204)
