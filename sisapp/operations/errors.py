"""What the site answers when no view can. Under /api/ that is always the API's error shape."""

import sys
from typing import Any

from django.core.exceptions import BadRequest, DisallowedHost
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.middleware.common import CommonMiddleware
from django.template.loader import render_to_string
from django.views import defaults

from sisapp.core.api import error_body
from sisapp.core.jobs import JobFailed


def _is_api(request: HttpRequest) -> bool:
    return request.path.startswith("/api/")


def _answer(request: HttpRequest, status: int, code: str, title: str, text: str) -> HttpResponse:
    if _is_api(request):
        return JsonResponse(error_body(code, text), status=status)
    # Without the request, so that the page needs no session and no database.
    page = render_to_string("operations/error.html", {"title": title, "text": text})
    return HttpResponse(page, status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    text = "The request could not be read. It is too large, or has an invalid character."
    if isinstance(exception, DisallowedHost):
        text = (
            "This site does not answer to that name. Its administrator can set SISAPP_URL to the "
            "address, or add the name to SISAPP_ALLOWED_HOSTS."
        )
    return _answer(request, 400, "bad_request", "Bad request", text)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if not _is_api(request):
        return defaults.page_not_found(request, exception)
    hint = "/api/docs/ lists them all" if request.path.endswith("/") else "each ends with a slash"
    return JsonResponse(error_body("not_found", f"There is no such address; {hint}."), status=404)


def server_error(request: HttpRequest) -> HttpResponse:
    if isinstance(sys.exception(), OperationalError | InterfaceError):
        text = "The database is not available. Try again in a minute."
        response = _answer(request, 503, "unavailable", "Not available just now", text)
        response["Retry-After"] = "10"
        return response
    if isinstance(error := sys.exception(), JobFailed):
        return _answer(request, 503, "unavailable", "Not finished", str(error))
    if not _is_api(request):
        return defaults.server_error(request)
    text = "The server could not finish this. Its log has the cause."
    return JsonResponse(error_body("server_error", text), status=500)


class AddressMiddleware(CommonMiddleware):
    def process_request(self, request: HttpRequest) -> Any:
        # PostgreSQL cannot even search for a null character.
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            raise BadRequest("The address holds a null character.")
        return super().process_request(request)

    def should_redirect_with_slash(self, request: HttpRequest) -> bool:
        """Clients follow a redirect with GET, and would take its 200 for a saved record."""
        return request.method in ("GET", "HEAD") and super().should_redirect_with_slash(request)
