from typing import Any

from django.urls import URLPattern, path

from sisapp.accounts.models import Role
from sisapp.records import api
from sisapp.records.resources import BYPASSES, DEMANDS, FAILURES, OUTAGES, TESTS
from sisapp.records.resources.base import RecordResource
from sisapp.records.views import common, failures, overviews, review, tests
from sisapp.register.access import facility_page
from sisapp.register.api.resources import resource_routes


def _routes(resource: RecordResource[Any], word: str, **own: Any) -> list[URLPattern]:
    """`own` has the views that this resource does not share with the others."""
    one = f"{resource.name}/<key:key>/"
    pages: dict[str, tuple[str, Any, Role]] = {
        "": (f"{resource.name}/", common.record_list, Role.VIEWER),
        "new": (f"new/{word}/", common.record_form, resource.role),
        "detail": (one, common.record_detail, Role.VIEWER),
        "edit": (f"{one}edit/", common.record_form, resource.role),
        "void": (f"{one}void/", common.void, resource.role),
        "restore": (f"{one}restore/", common.restore, Role.ENGINEER),
    }
    if resource.later_dates:
        pages["end"] = (f"{one}end/", common.end, resource.role)
    return [
        path(
            f"f/<str:code>/{address}",
            own.get(action) or facility_page(role)(view),
            {} if action in own else {"resource": resource},
            name=f"{resource.name}-{action}".rstrip("-"),
        )
        for action, (address, view, role) in pages.items()
    ]


_report = failures.failure_form
urlpatterns = [
    *_routes(FAILURES, "failure", new=_report, edit=_report, detail=failures.failure_detail),
    *_routes(TESTS, "test", new=tests.tests_form),
    *_routes(DEMANDS, "demand"),
    *_routes(BYPASSES, "bypass"),
    *_routes(OUTAGES, "outage"),
    path("f/<str:code>/review/", review.review_queue, name="review"),
    path("f/<str:code>/demand-rates/", overviews.rates, name="demand-rates"),
    path("f/<str:code>/impaired/", overviews.impaired, name="impaired"),
]


api_urlpatterns = [
    path("facilities/<str:code>/review/", api.Queue.as_view(), name="api-review"),
    path("facilities/<str:code>/review/<path:key>/", api.Decision.as_view(), name="api-decision"),
    path("facilities/<str:code>/sif-tests/", api.SifTest.as_view(), name="api-sif-tests"),
    path("facilities/<str:code>/demand-rates/", api.DemandRates.as_view(), name="api-demand-rates"),
    path("facilities/<str:code>/impaired/", api.Impaired.as_view(), name="api-impaired"),
]
for resource in (FAILURES, TESTS, DEMANDS, BYPASSES, OUTAGES):
    api_urlpatterns += [*resource_routes(resource), *api.voiding_routes(resource)]
