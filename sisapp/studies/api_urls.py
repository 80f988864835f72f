from django.urls import path

from sisapp.studies import api_calculations
from sisapp.studies.plan.api import PlanView
from sisapp.studies.saved import api as saved
from sisapp.studies.whatif.api import WhatIfView

urlpatterns = [
    *api_calculations.urlpatterns,
    *saved.urlpatterns,
    path("facilities/<str:code>/what-if/", WhatIfView.as_view(), name="api-what-if"),
    path("facilities/<str:code>/plan/", PlanView.as_view(), name="api-plan"),
]
