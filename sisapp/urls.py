"""Every app has `urls.py` for its pages and `api_urls.py` for its part of the REST API."""

from django.contrib import admin
from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

import sisapp.core.converters  # noqa: F401

APPS = ["operations", "exchange", "studies", "followup", "records", "register", "accounts"]

urlpatterns = [
    *(path("", include(f"sisapp.{app}.urls")) for app in APPS),
    *(path("api/v1/", include(f"sisapp.{app}.api_urls")) for app in APPS[1:-1]),
    path("api/schema/", SpectacularAPIView.as_view(), name="api-schema"),
    path("api/docs/", SpectacularSwaggerSplitView.as_view(url_name="api-schema"), name="api-docs"),
    path("admin/", admin.site.urls),
]
