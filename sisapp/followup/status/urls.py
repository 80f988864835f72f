from django.urls import path

from sisapp.followup.status import api

_ROOT = "facilities/<str:code>/"
api_urlpatterns = [
    path(f"{_ROOT}status/", api.Status.as_view(), name="api-status"),
    path(f"{_ROOT}status/sifs/<path:key>/", api.SifCalculation.as_view(), name="api-sif-status"),
    path(f"{_ROOT}populations/", api.Populations.as_view(), name="api-populations"),
    path(
        f"{_ROOT}populations/<path:key>/", api.Population.as_view(), name="api-populations-detail"
    ),
]
