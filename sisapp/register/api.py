"""Facilities, the catalogue and the audit trail in the API."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import AuditEntry, Role, Token
from sisapp.core.api import object_in
from sisapp.register import facilities, models
from sisapp.register.access import FacilityAPIView
from sisapp.register.trail import AuditFilters


class FacilitySerializer(serializers.ModelSerializer[models.Facility]):
    class Meta:
        model = models.Facility
        fields = ["code", *facilities.SETTINGS, "revision"]


def _settings_in(request: Request) -> dict[str, Any]:
    return {name: value for name, value in object_in(request).items() if name != "revision"}


class FacilityList(generics.ListAPIView[models.Facility]):
    serializer_class = FacilitySerializer
    queryset = models.Facility.objects.none()

    def get_queryset(self) -> QuerySet[models.Facility]:
        token = self.request.auth if isinstance(self.request.auth, Token) else None
        return models.Facility.objects.open_to(self.request.user, token)

    @extend_schema(summary="Create a facility", responses={201: FacilitySerializer})
    def post(self, request: Request) -> Response:
        user: Any = request.user
        token = request.auth if isinstance(request.auth, Token) else None
        narrow = token and (token.facility or Role(token.role).rank < Role.ENGINEER.rank)
        if narrow or not facilities.may_create_facility(user):
            raise PermissionDenied("This needs an engineer, and a token for all their facilities.")
        actor = Actor(user.username, "api", Role.APPROVER, user)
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


class AuditSerializer(serializers.ModelSerializer[AuditEntry]):
    class Meta:
        model = AuditEntry
        fields = ["at", "actor", "source", "action", "kind", "key", "before", "after", "reason"]


class AuditList(FacilityAPIView, generics.ListAPIView[AuditEntry]):
    """Who changed what, newest first."""

    serializer_class = AuditSerializer
    filterset_class = AuditFilters
    queryset = AuditEntry.objects.none()

    def get_queryset(self) -> QuerySet[AuditEntry]:
        return AuditEntry.objects.filter(facility=self.facility.code)


class GroupModeSerializer(serializers.Serializer[Any]):
    code = serializers.CharField(source="mode.code")
    name = serializers.CharField(source="mode.name")
    severity = serializers.ChoiceField(models.Severity.choices)


class GroupSerializer(serializers.ModelSerializer[models.EquipmentGroup]):
    modes = GroupModeSerializer(many=True)

    class Meta:
        model = models.EquipmentGroup
        fields = ["number", "name", "safety_function", "modes"]


class DetectionSerializer(serializers.ModelSerializer[models.DetectionMethod]):
    class Meta:
        model = models.DetectionMethod
        fields = ["name", "norwegian_name", "detected"]


class GuidelineFunctionSerializer(serializers.ModelSerializer[models.GuidelineFunction]):
    class Meta:
        model = models.GuidelineFunction
        fields = ["name", "system", "sil_target", "pfd_target"]


class CatalogueSerializer(serializers.Serializer[Any]):
    groups = GroupSerializer(many=True)
    detection_methods = DetectionSerializer(many=True)
    guideline_functions = GuidelineFunctionSerializer(many=True)


class Catalogue(APIView):
    """The equipment groups with their failure modes, detection methods and minimum SILs."""

    serializer_class = CatalogueSerializer

    def get(self, request: Request) -> Response:
        catalogue = {
            "groups": models.EquipmentGroup.objects.prefetch_related("modes__mode"),
            "detection_methods": models.DetectionMethod.objects.all(),
            "guideline_functions": models.GuidelineFunction.objects.all(),
        }
        return Response(CatalogueSerializer(catalogue).data)
