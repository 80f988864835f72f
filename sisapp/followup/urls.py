from django.shortcuts import render
from django.urls import path

from sisapp.followup.alerts import urls as alerts
from sisapp.followup.periods import urls as periods
from sisapp.followup.revisions import urls as revisions
from sisapp.followup.testing import urls as testing
from sisapp.register.access import facility_page

urlpatterns = [
    path("", lambda request: render(request, "base.html"), name="home"),
    path(
        "f/<str:code>/",
        facility_page()(lambda request: render(request, "base.html")),
        name="facility",
    ),
    path(
        "f/<str:code>/tags/<key:key>/",
        facility_page()(lambda request, key: render(request, "base.html")),
        name="tags-detail",
    ),
    path(
        "f/<str:code>/sifs/<key:key>/",
        facility_page()(lambda request, key: render(request, "base.html")),
        name="sifs-detail",
    ),
    *alerts.urlpatterns,
    *periods.urlpatterns,
    *revisions.urlpatterns,
    *testing.urlpatterns,
]
