from django.urls import path

from sisapp.followup.due import api, views

urlpatterns = [
    path("f/<str:code>/due/", views.due_list, name="due"),
    path("f/<str:code>/due/months/", views.months, name="due-months"),
    path("f/<str:code>/due/pack/", views.pack, name="due-pack"),
    path("f/<str:code>/due/achieved/", views.achieved, name="achieved"),
]
_root = "facilities/<str:code>/"
api_urlpatterns = [
    path(f"{_root}due-tests/", api.DueTests.as_view(), name="api-due"),
    path(f"{_root}due-months/", api.DueMonths.as_view(), name="api-due-months"),
    path(f"{_root}achieved-intervals/", api.AchievedIntervals.as_view(), name="api-achieved"),
]
