"""Each package's `urls.py` has `urlpatterns` for its pages and `api_urlpatterns` for its API."""

from importlib import import_module

from django.contrib import admin
from django.contrib.auth.decorators import login_not_required
from django.urls import URLPattern, include, path
from django.views.generic import RedirectView
from drf_spectacular.views import SpectacularSwaggerSplitView

import sisapp.core.converters  # noqa: F401
from sisapp.core.schema_view import SchemaView

PACKAGES = [
    "operations",
    "exchange",
    "exchange.imports",
    "studies.calculations",
    "studies.saved",
    "studies.editor",
    "studies.whatif",
    "studies.plan",
    "studies.fleet",
    "studies.open_psa",
    "followup.status",
    "followup.doubts",
    "followup.dossiers",
    "followup.dashboards",
    "followup.indicators",
    "followup.alerts",
    "followup.periods",
    "followup.revisions",
    "followup.reports",
    "followup.due",
    "followup.demands",
    "followup.bypasses",
    "followup.deferrals",
    "followup.work",
    "followup.failures",
    "records",
    "register",
    "accounts",
    "manual",
]


def _routes(name: str) -> list[URLPattern]:
    modules = (import_module(f"sisapp.{package}.urls") for package in PACKAGES)
    return [route for module in modules for route in getattr(module, name, [])]


to_login = RedirectView.as_view(pattern_name="login", query_string=True)

urlpatterns = [
    *_routes("urlpatterns"),
    path("api/v1/", include(_routes("api_urlpatterns"))),
    path("api/schema/", SchemaView.as_view(), name="api-schema"),
    path("api/docs/", SpectacularSwaggerSplitView.as_view(url_name="api-schema"), name="api-docs"),
    # The catalogue's editor uses our own login and password pages, with their lockout and trail.
    path("admin/login/", login_not_required(to_login)),
    path("admin/password_change/", RedirectView.as_view(pattern_name="password-change")),
    path("admin/", admin.site.urls),
]

handler400 = "sisapp.operations.errors.bad_request"
handler404 = "sisapp.operations.errors.not_found"
handler500 = "sisapp.operations.errors.server_error"
