from django.urls import path

from sisapp.exchange import api

ROOT = "facilities/<str:code>/"

urlpatterns = [
    path(f"{ROOT}import/<slug:kind>/", api.Import.as_view(), name="api-import"),
    path(f"{ROOT}export/<slug:kind>.<slug:suffix>", api.Export.as_view(), name="api-export"),
    path(f"{ROOT}mapping/", api.Mapping.as_view(), name="api-mapping"),
]
