"""What the administrator's pages have in common."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

TABS = {"System": "system", "Users": "users", "API tokens": "site-tokens", "Audit trail": "trail"}


def administrator_page(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    @wraps(view)
    def guarded(request: HttpRequest, **kwargs: Any) -> HttpResponse:
        if not request.user.is_superuser:
            raise PermissionDenied("This page is for the site's administrators.")
        return view(request, **kwargs)

    return guarded


def tabs() -> list[tuple[str, str]]:
    return [(label, reverse(route)) for label, route in TABS.items()]
