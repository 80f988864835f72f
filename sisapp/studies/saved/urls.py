from django.urls import path

from sisapp.studies.saved import api, views

urlpatterns = [
    path("f/<str:code>/studies/", views.index, name="studies"),
    path("f/<str:code>/studies/new/<str:name>/", views.study_form, name="studies-new"),
    path("f/<str:code>/studies/saved/<key:key>/", views.study_page, name="studies-detail"),
    path("f/<str:code>/studies/saved/<key:key>/edit/", views.study_form, name="studies-edit"),
]
api_urlpatterns = [
    path("study-examples/", api.Examples.as_view(), name="api-study-examples"),
    path("facilities/<str:code>/study-preview/", api.Preview.as_view(), name="api-study-preview"),
    path(
        "facilities/<str:code>/studies/<str:key>/apply/",
        api.Apply.as_view(),
        name="api-study-apply",
    ),
    *api.STUDY_ROUTES,
]
