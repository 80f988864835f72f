from django.urls import path

from sisapp.studies.editor.pages import editor
from sisapp.studies.editor.sheet import sheet
from sisapp.studies.plan.pages import plan_page, raise_plan
from sisapp.studies.saved import views
from sisapp.studies.whatif.pages import choose, raise_trial, what_if

urlpatterns = [
    path("f/<str:code>/studies/", views.index, name="studies"),
    path("f/<str:code>/studies/new/<str:name>/", views.study_form, name="studies-new"),
    path("f/<str:code>/studies/saved/<key:key>/", views.study_page, name="studies-detail"),
    path("f/<str:code>/studies/saved/<key:key>/edit/", views.study_form, name="studies-edit"),
    path("f/<str:code>/new/sif/", editor, name="sifs-new"),
    path("f/<str:code>/sifs/<key:key>/edit/", editor, name="sifs-edit"),
    path("f/<str:code>/sifs/<key:key>/sheet/", sheet, name="sifs-sheet"),
    path("f/<str:code>/studies/what-if/", choose, name="what-if-choose"),
    path("f/<str:code>/studies/what-if/<key:key>/", what_if, name="what-if"),
    path("f/<str:code>/studies/what-if/<key:key>/raise/", raise_trial, name="what-if-raise"),
    path("f/<str:code>/studies/plan/", plan_page, name="plan"),
    path("f/<str:code>/studies/plan/sifs/", plan_page, {"of_sifs": True}, name="plan-sifs"),
    path("f/<str:code>/studies/plan/raise/", raise_plan, name="plan-raise"),
]
