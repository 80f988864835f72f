from django.urls import path

from sisapp.records.api import overviews as overviews_api
from sisapp.records.api import review as review_api
from sisapp.records.api import tests as tests_api
from sisapp.records.api.common import voiding_routes
from sisapp.records.api.replacements import ReplacementsDue
from sisapp.records.resources import (
    ACTIONS,
    BYPASSES,
    DEMANDS,
    FAILURES,
    OUTAGES,
    REPLACEMENTS,
    TESTS,
)
from sisapp.records.resources.base import RECORDS
from sisapp.records.routes import record_pages
from sisapp.records.views import actions, failures, overviews, replacements, review, tests
from sisapp.register.api.resources import resource_routes

_report = failures.failure_form
urlpatterns = [
    *record_pages(FAILURES, "failure", new=_report, edit=_report, detail=failures.failure_detail),
    *record_pages(TESTS, "test", new=tests.tests_form),
    *record_pages(DEMANDS, "demand"),
    *record_pages(BYPASSES, "bypass"),
    *record_pages(OUTAGES, "outage"),
    *record_pages(REPLACEMENTS, "replacement"),
    path("f/<str:code>/replacements-due/", replacements.replacements_due, name="replacements-due"),
    *record_pages(ACTIONS, "action"),
    path("f/<str:code>/actions/<key:key>/close/", actions.close, name="actions-close"),
    path("f/<str:code>/review/", review.review_queue, name="review"),
    path("f/<str:code>/demand-rates/", overviews.rates, name="demand-rates"),
    path("f/<str:code>/impaired/", overviews.impaired, name="impaired"),
]


_root = "facilities/<str:code>/"
api_urlpatterns = [
    path(f"{_root}review/", review_api.Queue.as_view(), name="api-review"),
    path(f"{_root}review/<path:key>/", review_api.Decision.as_view(), name="api-decision"),
    path(f"{_root}sif-tests/", tests_api.SifTest.as_view(), name="api-sif-tests"),
    path(f"{_root}demand-rates/", overviews_api.DemandRates.as_view(), name="api-demand-rates"),
    path(f"{_root}replacements-due/", ReplacementsDue.as_view(), name="api-replacements-due"),
    path(f"{_root}impaired/", overviews_api.Impaired.as_view(), name="api-impaired"),
]
for resource in RECORDS:
    api_urlpatterns += [*resource_routes(resource), *voiding_routes(resource)]
