from django.urls import path

from sisapp.followup.indicators import api, views

urlpatterns = [
    path("f/<str:code>/indicators/", views.indicator_list, name="indicators"),
    path("f/<str:code>/indicators/targets/", views.edit_targets, name="indicators-targets"),
]
_ROOT = "facilities/<str:code>/indicators/"
api_urlpatterns = [
    path(_ROOT, api.IndicatorList.as_view(), name="api-indicators"),
    path(f"{_ROOT}targets/", api.IndicatorTargets.as_view(), name="api-indicator-targets"),
]
