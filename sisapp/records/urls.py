from django.urls import path

from sisapp.records.api import attachments as attachments_api
from sisapp.records.api import overviews as overviews_api
from sisapp.records.api import procedures as procedures_api
from sisapp.records.api import review as review_api
from sisapp.records.api import tests as tests_api
from sisapp.records.api.approvals import approval_route
from sisapp.records.api.common import voiding_routes
from sisapp.records.api.demands import Credit
from sisapp.records.api.replacements import ReplacementsDue
from sisapp.records.resources import (
    ACTIONS,
    DEMANDS,
    FAILURES,
    OUTAGES,
    PROCEDURES,
    REPLACEMENTS,
    TESTS,
)
from sisapp.records.resources.approvals import ApprovedResource
from sisapp.records.resources.base import RECORDS
from sisapp.records.routes import record_pages
from sisapp.records.views import (
    actions,
    attachments,
    demands,
    failures,
    following,
    overviews,
    procedures,
    replacements,
    review,
    tests,
)
from sisapp.register.api.resources import resource_routes

_report = failures.failure_form
_procedure = "f/<str:code>/procedures/<key:key>/"
_attachment = "f/<str:code>/attachments/<key:key>/"
urlpatterns = [
    *record_pages(FAILURES, "failure", new=_report, edit=_report, detail=failures.failure_detail),
    *record_pages(TESTS, "test", new=tests.tests_form, edit=following.edit_test),
    *record_pages(DEMANDS, "demand"),
    path("f/<str:code>/demands/<key:key>/credit/", demands.credit, name="demands-credit"),
    *record_pages(OUTAGES, "outage"),
    *record_pages(REPLACEMENTS, "replacement", void=replacements.void_replacement),
    path("f/<str:code>/replacements-due/", replacements.replacements_due, name="replacements-due"),
    *record_pages(ACTIONS, "action"),
    path("f/<str:code>/actions/<key:key>/close/", actions.close, name="actions-close"),
    path("f/<str:code>/procedures/", procedures.procedure_list, name="procedures"),
    path("f/<str:code>/new/procedure/", procedures.procedure_form, name="procedures-new"),
    path(_procedure, procedures.procedure_detail, name="procedures-detail"),
    path(f"{_procedure}edit/", procedures.procedure_form, name="procedures-edit"),
    path(f"{_procedure}sheet/", procedures.blank_sheet, name="procedures-sheet"),
    path(f"{_procedure}follow/", following.follow, name="procedures-follow"),
    path("f/<str:code>/attach/<str:kind>/<key:key>/", attachments.attach, name="attach"),
    path(_attachment, attachments.file, name="attachments-file"),
    path(f"{_attachment}remove/", attachments.remove, name="attachments-remove"),
    path("f/<str:code>/failures/<key:key>/thanks/", failures.thanks, name="failures-thanks"),
    path("f/<str:code>/review/", review.review_queue, name="review"),
    path("f/<str:code>/impaired/", overviews.impaired, name="impaired"),
]


_root = "facilities/<str:code>/"
api_urlpatterns = [
    *resource_routes(PROCEDURES, most=200, steps=procedures_api.steps_field()),
    path(
        f"{_root}versions/procedures/<path:key>/",
        procedures_api.Versions.as_view(),
        name="api-procedure-versions",
    ),
    path("procedure-examples/", procedures_api.Examples.as_view(), name="api-procedure-examples"),
    path(
        f"{_root}attached/<str:kind>/<path:key>/",
        attachments_api.Attached.as_view(),
        name="api-attached",
    ),
    path(
        f"{_root}attachments/<str:key>/", attachments_api.Content.as_view(), name="api-attachment"
    ),
    path(
        f"{_root}attachments/<str:key>/remove/",
        attachments_api.Removal.as_view(),
        name="api-attachment-remove",
    ),
    path(f"{_root}review/", review_api.Queue.as_view(), name="api-review"),
    path(f"{_root}review/<path:key>/", review_api.Decision.as_view(), name="api-decision"),
    path(f"{_root}sif-tests/", tests_api.SifTest.as_view(), name="api-sif-tests"),
    path(f"{_root}demands/<path:key>/credit/", Credit.as_view(), name="api-demands-credit"),
    path(f"{_root}replacements-due/", ReplacementsDue.as_view(), name="api-replacements-due"),
    path(f"{_root}impaired/", overviews_api.Impaired.as_view(), name="api-impaired"),
]
for resource in RECORDS:
    if isinstance(resource, ApprovedResource):
        api_urlpatterns.append(approval_route(resource))
    api_urlpatterns += [*resource_routes(resource), *voiding_routes(resource)]
