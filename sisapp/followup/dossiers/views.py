from django.http import HttpResponse
from django.shortcuts import render
from django.utils.text import slugify

from sisapp.core import sheets
from sisapp.followup.dossiers.services import dossier_of
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.resources import TYPES
from sisapp.register.views.resources import entry_or_404


@facility_page()
def dossier_page(request: FacilityRequest, key: str) -> HttpResponse:
    dossier = dossier_of(entry_or_404(request, TYPES, key))
    if request.GET.get("export") == "xlsx":
        return sheets.download(dossier.workbook(), f"{slugify(dossier.title)}.xlsx")
    context = {"title": "Prior-use dossier", "type": dossier.type, "document": dossier.html()}
    return render(request, "followup/dossiers/dossier.html", context)
