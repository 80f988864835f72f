from django.urls import path

from sisapp.followup.bypasses import api, views
from sisapp.records.resources import BYPASSES
from sisapp.records.routes import record_pages

urlpatterns = [
    *record_pages(BYPASSES, "bypass", detail=views.bypass_detail),
    path("f/<str:code>/bypass-effect/", views.preview, name="bypasses-preview"),
    path("f/<str:code>/impaired/handover/", views.handover, name="impaired-handover"),
]
api_urlpatterns = [
    path("facilities/<str:code>/bypass-effect/", api.Effect.as_view(), name="api-bypass-effect")
]
