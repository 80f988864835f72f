from django.urls import path

from sisapp.studies.saved import views

urlpatterns = [
    path("f/<str:code>/studies/", views.index, name="studies"),
    path("f/<str:code>/studies/new/<str:name>/", views.study_form, name="studies-new"),
    path("f/<str:code>/studies/saved/<key:key>/", views.study_page, name="studies-detail"),
    path("f/<str:code>/studies/saved/<key:key>/edit/", views.study_form, name="studies-edit"),
]
