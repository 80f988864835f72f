"""The manual's pages and pictures."""

from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from sisapp.manual.services import CONTENTS, FOLDER, page_names, page_of


@require_safe
def page(request: HttpRequest, name: str = CONTENTS) -> HttpResponse:
    if name not in page_names():
        raise Http404
    shown = page_of(name)
    context = {"title": shown.title, "page": shown, "is_contents": name == CONTENTS}
    return render(request, "manual/page.html", context)


@require_safe
def image(request: HttpRequest, file: str) -> FileResponse:
    if file not in {picture.name for picture in FOLDER.glob("*.png")}:
        raise Http404
    return FileResponse((FOLDER / file).open("rb"))
