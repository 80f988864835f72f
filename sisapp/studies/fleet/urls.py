from django.urls import path

from sisapp.studies.fleet import api, views

urlpatterns = [
    path("f/<str:code>/studies/fleet/", views.fleet_list, name="fleet"),
    path("f/<str:code>/studies/fleet/<key:key>/", views.fleet_page, name="fleet-type"),
]
api_urlpatterns = [
    path("fleet/", api.FleetView.as_view(), name="api-fleet"),
]
