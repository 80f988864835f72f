"""Finding a tag by typing part of it, as the first page of a form."""

from django.db.models import F, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import urlencode

from sisapp.core.converters import here
from sisapp.core.lists import Search
from sisapp.register.access import FacilityRequest
from sisapp.register.models import Tag
from sisapp.register.models.facility import fold

MATCHES = 12  # sisapp's choice: about one phone screen of tags


def tag_named(request: FacilityRequest, name: str) -> Tag | None:
    return Tag.lookup(request.facility, [fold(name)]).get(fold(name)) if name else None


def choose_tag(
    request: FacilityRequest, title: str, among: QuerySet[Tag] | None = None
) -> HttpResponse:
    """Each match leads back to this address with `?tag=`. `?sif=` lists that SIF's tags."""
    text, sif = request.GET.get("q", "") or request.GET.get("tag", ""), request.GET.get("sif", "")
    tags = Tag.objects.filter(facility=request.facility) if among is None else among
    tags = tags.select_related("type").order_by(F("removed").desc(nulls_first=True), "tag")
    most = 100 if sif and not text else MATCHES
    if text:
        tags = Search("tag", "description", "external_id").filter(tags, text)
    elif sif:
        tags = tags.filter(sifs__folded_key=fold(sif))
    elif among is None:
        tags = tags.none()
    matches, typing = list(tags[: most + 1]), "HX-Request" in request.headers
    if request.GET.get("q") and not typing:
        tag = matches[0] if len(matches) == 1 else tag_named(request, text)
        if tag:
            return redirect(f"{here(request)}{_query(request, tag)}")
    context = {
        "title": title,
        "text": text,
        "matches": [(tag, _query(request, tag)) for tag in matches[:most]],
        "no_tags": not (matches or Tag.objects.filter(facility=request.facility).exists()),
        "more": len(matches) > most,
    }
    return render(request, f"records/{'tag_matches' if typing else 'choose_tag'}.html", context)


def _query(request: FacilityRequest, tag: Tag) -> str:
    """A failure report that comes from a demand keeps it."""
    kept = {"demand": request.GET["demand"]} if "demand" in request.GET else {}
    return f"?{urlencode({'tag': str(tag), **kept})}"
