from django.urls import path

from sisapp.register import api
from sisapp.register.api_groups import GROUPS
from sisapp.register.api_intervals import Intervals
from sisapp.register.api_kinds import kind_routes
from sisapp.register.kinds import SIFS, TAGS, TYPES

urlpatterns = [
    path("catalogue/", api.Catalogue.as_view(), name="api-catalogue"),
    path("facilities/", api.FacilityList.as_view(), name="api-facilities"),
    path("facilities/<str:code>/", api.FacilityDetail.as_view(), name="api-facility"),
    path("facilities/<str:code>/audit/", api.AuditList.as_view(), name="api-audit"),
    *kind_routes(TYPES),
    *kind_routes(TAGS),
    *kind_routes(SIFS, groups=GROUPS),
    path("facilities/<str:code>/intervals/", Intervals.as_view(), name="api-intervals"),
]
