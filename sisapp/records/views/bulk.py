"""Voiding or reviewing many records at once. Each goes through the same service as one alone."""

from collections.abc import Callable
from typing import Any

from django.http import HttpResponse

from sisapp.accounts.models import Role
from sisapp.core.errors import Refused
from sisapp.core.forms import posted
from sisapp.records.forms.bulk import BulkReviewForm
from sisapp.records.forms.common import ReasonForm
from sisapp.records.resources import FAILURES
from sisapp.records.resources.base import RecordResource
from sisapp.records.services.review import review
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.resources import Row
from sisapp.register.views.bulk import Selection


def _for_each(selection: Selection[Any], act: Callable[[str], object]) -> str:
    with selection.as_shown() as records:
        for record in records:
            try:
                act(str(record))
            except Refused as refusal:
                raise Refused(f"{record}: {refusal.problems[0].message}") from None
    return selection.back


def _du_among(selection: Selection[Any], consequence: str) -> str:
    """No DU failure may leave the count without being named."""
    names = [str(record) for record in selection.entries if getattr(record, "is_du", False)]
    return f"These count as DU now, and {consequence}: {', '.join(names)}." if names else ""


@facility_page(Role.ENGINEER)
def bulk_void(request: FacilityRequest, resource: RecordResource[Any]) -> HttpResponse:
    facility, actor = request.facility, request.actor
    selection = Selection(request, resource, voided=False)

    def save(values: Row) -> str:
        return _for_each(
            selection, lambda key: resource.void(facility=facility, actor=actor, key=key, **values)
        )

    return selection.page(
        "Void",
        ReasonForm(posted(request)),
        save,
        intro="The records are kept, but no figure counts them. An engineer can restore each one.",
        warning=_du_among(selection, "will stop counting"),
    )


@facility_page(Role.ENGINEER)
def bulk_review(request: FacilityRequest) -> HttpResponse:
    facility, actor = request.facility, request.actor
    selection = Selection(request, FAILURES, voided=False)

    def save(values: Row) -> str:
        return _for_each(
            selection, lambda key: review(facility=facility, actor=actor, reference=key, **values)
        )

    return selection.page(
        "Review",
        BulkReviewForm(posted(request)),
        save,
        intro="They leave the review queue with your decision.",
        warning=_du_among(selection, "will stop if you choose another class"),
    )
