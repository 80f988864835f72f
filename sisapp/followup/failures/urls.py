from django.urls import path

from sisapp.followup.failures import api, views

urlpatterns = [
    path("f/<str:code>/bad-actors/", views.bad_actor_list, name="bad-actors"),
    path("f/<str:code>/failures/<key:key>/effect/", views.effect, name="failures-effect"),
]
_root = "facilities/<str:code>/"
api_urlpatterns = [
    path(f"{_root}bad-actors/", api.BadActors.as_view(), name="api-bad-actors"),
    path(f"{_root}effect/failures/<path:key>/", api.ReportEffect.as_view(), name="api-effect"),
]
