from django.urls import path

from sisapp.followup.deferrals import api, views
from sisapp.records.resources import DEFERRALS
from sisapp.records.routes import record_pages

urlpatterns = [
    *record_pages(DEFERRALS, "deferral", detail=views.deferral_detail),
    path("f/<str:code>/deferral-effect/", views.preview, name="deferrals-preview"),
]
api_urlpatterns = [
    path("facilities/<str:code>/deferral-effect/", api.Effect.as_view(), name="api-deferral-effect")
]
