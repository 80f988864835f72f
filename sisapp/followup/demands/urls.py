from django.urls import path

from sisapp.followup.demands import api, views

urlpatterns = [
    path("f/<str:code>/demand-rates/", views.rates, name="demand-rates"),
    path("f/<str:code>/trip-rates/", views.trips, name="trip-rates"),
]
api_urlpatterns = [
    path("facilities/<str:code>/demand-rates/", api.DemandRates.as_view(), name="api-demand-rates")
]
