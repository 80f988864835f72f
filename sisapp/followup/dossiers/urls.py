from django.urls import path

from sisapp.followup.dossiers import api, views

urlpatterns = [
    path("f/<str:code>/populations/<key:key>/dossier/", views.dossier_page, name="dossier"),
]
api_urlpatterns = [
    path(
        "facilities/<str:code>/dossiers/<path:key>/",
        api.DossierDetail.as_view(),
        name="api-dossier",
    ),
]
