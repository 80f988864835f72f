from django.urls import path

from sisapp.records import api
from sisapp.records.kinds import BYPASSES, DEMANDS, FAILURES, OUTAGES, TESTS
from sisapp.register.api_kinds import kind_routes

urlpatterns = [
    path("facilities/<str:code>/review/", api.Queue.as_view(), name="api-review"),
    path("facilities/<str:code>/review/<path:key>/", api.Decision.as_view(), name="api-decision"),
    path("facilities/<str:code>/sif-tests/", api.SifTest.as_view(), name="api-sif-tests"),
    path("facilities/<str:code>/demand-rates/", api.DemandRates.as_view(), name="api-demand-rates"),
    path("facilities/<str:code>/impaired/", api.Impaired.as_view(), name="api-impaired"),
]
for kind in (FAILURES, TESTS, DEMANDS, BYPASSES, OUTAGES):
    urlpatterns += [*kind_routes(kind), *api.voiding_routes(kind)]
