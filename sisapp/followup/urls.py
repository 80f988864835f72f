from django.shortcuts import render
from django.urls import path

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
]
