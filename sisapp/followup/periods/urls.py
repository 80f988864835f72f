from django.urls import path

from sisapp.followup.periods import api, views

urlpatterns = [
    path("f/<str:code>/populations/<key:key>/close/", views.close_page, name="periods-close"),
]
api_urlpatterns = [
    path("facilities/<str:code>/periods/", api.Periods.as_view(), name="api-periods"),
]
