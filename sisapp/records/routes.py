"""The routes that every kind of record has."""

from collections.abc import Callable
from typing import Any

from django.http import HttpResponse
from django.urls import URLPattern, path

from sisapp.accounts.models import Role
from sisapp.records.resources.approvals import ApprovedResource
from sisapp.records.resources.base import RecordResource
from sisapp.records.views import approvals, bulk, common
from sisapp.register.access import facility_page

View = Callable[..., HttpResponse]


def record_pages(resource: RecordResource[Any], word: str, **own: View) -> list[URLPattern]:
    """`word` ends the address of the form for a new record.

    `own` has guarded views, by action, that take the place of the shared ones.
    """
    one = f"{resource.name}/<key:key>/"
    pages: dict[str, tuple[str, View, Role]] = {
        "list": (f"{resource.name}/", common.record_list, Role.VIEWER),
        "new": (f"new/{word}/", common.record_form, resource.role),
        "detail": (one, common.record_detail, Role.VIEWER),
        "edit": (f"{one}edit/", common.record_form, resource.role),
        "void": (f"{one}void/", common.void, resource.role),
        "restore": (f"{one}restore/", common.restore, Role.ENGINEER),
    }
    if resource.ending:
        pages["end"] = (f"{one}end/", common.end, resource.role)
    if isinstance(resource, ApprovedResource):
        pages["approve"] = (f"{one}approve/", approvals.approve, Role.APPROVER)
    routes = [
        path(
            f"f/<str:code>/{address}",
            own.get(action) or facility_page(role)(view),
            {} if action in own else {"resource": resource},
            name=f"{resource.name}-{action}".removesuffix("-list"),
        )
        for action, (address, view, role) in pages.items()
    ]
    many = f"f/<str:code>/bulk/{resource.name}/"
    routes.append(
        path(f"{many}void/", bulk.bulk_void, {"resource": resource}, f"{resource.name}-bulk-void")
    )
    if "review" in resource.bulk_actions:
        routes.append(path(f"{many}review/", bulk.bulk_review, name=f"{resource.name}-bulk-review"))
    return routes
