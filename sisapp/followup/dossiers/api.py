from django.core.exceptions import ObjectDoesNotExist
from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.core.shapes import serializer_of, to_json
from sisapp.followup.dossiers.services import dossier_of
from sisapp.followup.dossiers.shapes import PriorUse
from sisapp.register.access import FacilityAPIView
from sisapp.register.resources import TYPES


class DossierDetail(FacilityAPIView):
    """The prior-use dossier of an equipment type, as of today."""

    @extend_schema(responses=serializer_of(PriorUse))
    def get(self, request: Request, code: str, key: str) -> Response:
        try:
            equipment_type = TYPES.get(self.facility, key)
        except ObjectDoesNotExist:
            raise Http404("There is no such equipment type.") from None
        return Response(to_json(PriorUse.of(dossier_of(equipment_type))))
