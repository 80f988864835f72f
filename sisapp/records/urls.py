from typing import Any

from django.urls import URLPattern, path

from sisapp.accounts.models import Role
from sisapp.records.kinds import BYPASSES, DEMANDS, FAILURES, OUTAGES, TESTS
from sisapp.records.kinds.base import RecordKind
from sisapp.records.views import common, failures, overviews, review, tests
from sisapp.register.access import facility_page


def _routes(kind: RecordKind[Any], word: str, **own: Any) -> list[URLPattern]:
    """`own` has the views that this kind does not share with the others."""
    one = f"{kind.name}/<key:key>/"
    pages: dict[str, tuple[str, Any, Role]] = {
        "": (f"{kind.name}/", common.record_list, Role.VIEWER),
        "new": (f"new/{word}/", common.record_form, kind.role),
        "detail": (one, common.record_detail, Role.VIEWER),
        "edit": (f"{one}edit/", common.record_form, kind.role),
        "void": (f"{one}void/", common.void, kind.role),
        "restore": (f"{one}restore/", common.restore, Role.ENGINEER),
    }
    if kind.later_dates:
        pages["end"] = (f"{one}end/", common.end, kind.role)
    return [
        path(
            f"f/<str:code>/{address}",
            own.get(action) or facility_page(role)(view),
            {} if action in own else {"kind": kind},
            name=f"{kind.name}-{action}".rstrip("-"),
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
