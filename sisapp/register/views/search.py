"""The search box on every page: it looks in each list of the facility."""

from django.http import HttpResponse
from django.shortcuts import render

from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.services.search import search


@facility_page()
def search_page(request: FacilityRequest) -> HttpResponse:
    text = "".join(filter(str.isprintable, request.GET.get("q", "")))[:200].strip()
    context = {"title": "Search", "searched": text, "lists": search(request.facility, text)}
    return render(request, "register/search.html", context)
