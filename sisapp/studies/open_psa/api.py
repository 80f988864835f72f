from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request

from sisapp.register.access import FacilityAPIView
from sisapp.register.api.resources import entry_in
from sisapp.register.resources import SIFS
from sisapp.studies.open_psa.services import CONTENT_TYPE, tree_of_sif, tree_of_study
from sisapp.studies.saved.services import STUDIES

XML = {(200, CONTENT_TYPE): OpenApiTypes.BINARY}


class XmlView(FacilityAPIView):
    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        """A client may accept XML alone. A refusal is JSON all the same."""
        return super().perform_content_negotiation(request, force=True)


class SifTree(XmlView):
    @extend_schema(summary="Export a SIF as an Open-PSA fault tree", responses=XML)
    def get(self, request: Request, code: str, key: str) -> HttpResponse:
        return tree_of_sif(entry_in(SIFS, self.facility, key)).download()


class StudyTree(XmlView):
    @extend_schema(summary="Export a saved study as an Open-PSA fault tree", responses=XML)
    def get(self, request: Request, code: str, key: str) -> HttpResponse:
        return tree_of_study(entry_in(STUDIES, self.facility, key)).download()
