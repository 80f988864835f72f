"""Any page that saves to the register can hand its change to the page that raises a revision."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypedDict, TypeVar

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.crypto import get_random_string

from sisapp.core.errors import Refused
from sisapp.core.shapes import to_json
from sisapp.register.access import FacilityRequest
from sisapp.register.rehearsal import Rows, rehearsal, rows_of
from sisapp.register.resources.locks import Locked

T = TypeVar("T")
KEPT = 5  # sisapp's choice: a person's latest drafts, for as many open tabs


class Draft(TypedDict):
    """A change on its way to becoming a revision. It is kept in the author's session."""

    id: str
    facility: str
    rows: Rows
    schedules: Mapping[str, Sequence[float | None]]
    correction: bool
    title: str
    back: str


def offer_revision(
    request: FacilityRequest,
    rows: Rows,
    *,
    title: str,
    back: str,
    schedules: Mapping[str, Sequence[float | None]] | None = None,
    correction: bool = False,
) -> HttpResponse:
    """Go to the page that shows the rows' effect and raises them. `back` is where Cancel leads.

    `correction` is only the first choice on that page.
    """
    code = request.facility.code
    draft = Draft(
        id=get_random_string(12),
        facility=code,
        rows=rows,
        schedules=schedules or {},
        correction=correction,
        title=title,
        back=back,
    )
    request.session["revisions"] = [to_json(draft), *request.session.get("revisions", [])][:KEPT]
    return redirect(reverse("revisions-new", args=[code], query={"draft": draft["id"]}))


def draft_in(request: FacilityRequest, id: str) -> Draft | None:
    drafts: list[Draft] = request.session.get("revisions", [])
    wanted = (id, request.facility.code)
    return next((draft for draft in drafts if (draft["id"], draft["facility"]) == wanted), None)


def save_or_revise(
    request: FacilityRequest, save: Callable[[], T], *, title: str, back: str
) -> T | HttpResponse:
    """Run `save`, or offer what it would change as a revision.

    The offer comes if the register is locked, or if the button of `parts/revise.html` was pressed.
    `save` must take its facility and actor from the request each time that it runs.
    """
    if asked := "revise" in request.POST:
        return _offer(request, save, title, back, asked)
    try:
        return save()
    except Locked:
        return _offer(request, save, title, back, asked)


def _offer(
    request: FacilityRequest, save: Callable[[], object], title: str, back: str, asked: bool
) -> HttpResponse:
    real = request.facility, request.actor
    try:
        with rehearsal(*real) as trial:
            request.facility, request.actor = trial.facility, trial.actor
            save()
            rows = rows_of(trial.edits())
    finally:
        request.facility, request.actor = real
    if not rows:
        raise Refused("Nothing differs from the register, so there is nothing to revise.")
    if not asked:
        messages.info(request, "Nothing is saved yet. In a locked register this needs approval.")
    return offer_revision(request, rows, title=title, back=back)
