"""The catalogue in the API."""

from typing import Any

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from sisapp.register import models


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
