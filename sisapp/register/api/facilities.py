"""Facilities and their settings in the API."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role, Token
from sisapp.core.api import object_in
from sisapp.register import models
from sisapp.register.access import FacilityAPIView
from sisapp.register.services import facilities


class FacilitySerializer(serializers.ModelSerializer[models.Facility]):
    class Meta:
        model = models.Facility
        fields = ["code", *facilities.SETTINGS, "revision"]


def _settings_in(request: Request) -> dict[str, object]:
    """`revision`, the data version, is read-only. A client may send it back with the rest."""
    return {name: value for name, value in object_in(request).items() if name != "revision"}


def founder(request: Request) -> Actor:
    """The sender, if they may create a facility."""
    user: Any = request.user
    token = request.auth if isinstance(request.auth, Token) else None
    narrow = token and (token.facility or Role(token.role).rank < Role.ENGINEER.rank)
    if narrow or not facilities.may_create_facility(user):
        raise PermissionDenied("This needs an engineer, and a token for all their facilities.")
    return Actor(user.username, "api", Role.APPROVER, user)


class FacilityList(generics.ListAPIView[models.Facility]):
    serializer_class = FacilitySerializer
    queryset = models.Facility.objects.none()

    def get_queryset(self) -> QuerySet[models.Facility]:
        token = self.request.auth if isinstance(self.request.auth, Token) else None
        return models.Facility.objects.open_to(self.request.user, token)

    @extend_schema(summary="Create a facility", responses={201: FacilitySerializer})
    def post(self, request: Request) -> Response:
        actor = founder(request)
        facility = facilities.create_facility(actor=actor, values=_settings_in(request))
        return Response(FacilitySerializer(facility).data, 201)


class FacilityDetail(FacilityAPIView):
    serializer_class = FacilitySerializer

    def get(self, request: Request, code: str) -> Response:
        return Response(FacilitySerializer(self.facility).data)

    def patch(self, request: Request, code: str) -> Response:
        values = _settings_in(request)
        facilities.update_facility(facility=self.facility, actor=self.actor, values=values)
        return self.get(request, code)
