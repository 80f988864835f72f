from django.urls import path

from sisapp.studies.whatif.api import WhatIfView
from sisapp.studies.whatif.views import choose, raise_trial, what_if

urlpatterns = [
    path("f/<str:code>/studies/what-if/", choose, name="what-if-choose"),
    path("f/<str:code>/studies/what-if/<key:key>/", what_if, name="what-if"),
    path("f/<str:code>/studies/what-if/<key:key>/raise/", raise_trial, name="what-if-raise"),
]
api_urlpatterns = [
    path("facilities/<str:code>/what-if/", WhatIfView.as_view(), name="api-what-if"),
]
