"""Every app has `urls.py` for its pages and `api_urls.py` for its part of the REST API."""

from django.contrib import admin
from django.contrib.auth.decorators import login_not_required
from django.urls import include, path
from django.views.generic import RedirectView
from drf_spectacular.views import SpectacularSwaggerSplitView

import sisapp.core.converters  # noqa: F401
from sisapp.core.schema_view import SchemaView

APPS = ["operations", "exchange", "studies", "followup", "records", "register", "accounts"]
to_login = RedirectView.as_view(pattern_name="login", query_string=True)

urlpatterns = [
    *(path("", include(f"sisapp.{app}.urls")) for app in APPS),
    *(path("api/v1/", include(f"sisapp.{app}.api_urls")) for app in APPS[1:-1]),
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
