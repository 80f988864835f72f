from django.urls import path

from sisapp.followup.doubts import api, views

_SIF = "f/<str:code>/sifs/<key:key>/"
urlpatterns = [
    path("f/<str:code>/doubts/", views.doubt_list, name="doubts"),
    path(f"{_SIF}settle/", views.decide, name="sifs-settle"),
    path(f"{_SIF}reopen/", views.decide, {"reopening": True}, name="sifs-reopen"),
]
_ROOT = "facilities/<str:code>/doubts/"
api_urlpatterns = [
    path(_ROOT, api.DoubtList.as_view(), name="api-doubts"),
    path(f"{_ROOT}settle/", api.Settle.as_view(), name="api-doubts-settle"),
    path(f"{_ROOT}reopen/", api.Reopen.as_view(), name="api-doubts-reopen"),
]
