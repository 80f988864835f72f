from django.urls import path

from sisapp.followup.alerts import api, views

urlpatterns = [
    path("f/<str:code>/alerts/", views.alert_list, name="alerts"),
    path(
        "f/<str:code>/alerts/acknowledged/",
        views.alert_list,
        {"acknowledged": True},
        name="alerts-acknowledged",
    ),
]
_ROOT = "facilities/<str:code>/alerts/"
api_urlpatterns = [
    path(_ROOT, api.AlertList.as_view(), name="api-alerts"),
    path(f"{_ROOT}acknowledge/", api.AlertAcknowledgement.as_view(), name="api-alerts-acknowledge"),
]
