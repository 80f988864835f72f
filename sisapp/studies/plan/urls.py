from django.urls import path

from sisapp.studies.plan.api import PlanView
from sisapp.studies.plan.views import plan_page, raise_plan

urlpatterns = [
    path("f/<str:code>/studies/plan/", plan_page, name="plan"),
    path("f/<str:code>/studies/plan/sifs/", plan_page, {"of_sifs": True}, name="plan-sifs"),
    path("f/<str:code>/studies/plan/raise/", raise_plan, name="plan-raise"),
]
api_urlpatterns = [
    path("facilities/<str:code>/plan/", PlanView.as_view(), name="api-plan"),
]
