from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect

from sisapp.core.errors import Refused
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.resources import Resource
from sisapp.register.views.resources import entry_or_404
from sisapp.studies.open_psa.services import FaultTree


@facility_page()
def download(
    request: FacilityRequest, key: str, resource: Resource[Any], tree_of: Callable[[Any], FaultTree]
) -> HttpResponse:
    entry = entry_or_404(request, resource, key)
    try:
        return tree_of(entry).download()
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect(entry)
