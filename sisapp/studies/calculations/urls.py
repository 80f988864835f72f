from django.urls import path

from sisapp.studies.calculations.api import CalculationsView

api_urlpatterns = [
    path("calculations/", CalculationsView.as_view(), name="api-calculations"),
]
