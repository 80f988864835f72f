"""Doing one thing to the ticked rows of a list, or to all that match its filters."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Generic

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import reverse
from django_filters import FilterSet

from sisapp.accounts.models import AuditEntry, Role
from sisapp.core.errors import Problem, Refused
from sisapp.core.forms import form_page, posted
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.changes import change
from sisapp.register.edits import Edit
from sisapp.register.forms.bulk import BulkEditForm
from sisapp.register.models.facility import fold
from sisapp.register.resources import Resource, Row
from sisapp.register.resources.declaration import M
from sisapp.register.views.revising import save_or_revise

MOST = 2000  # sisapp's choice: the facility's other writers wait while they are saved
NAMED = 60
_OWN = ("tick", "all", "revise")


class Selection(Generic[M]):
    """The entries that the address names: each `tick`, or with `all`, the list's filters."""

    def __init__(
        self,
        request: FacilityRequest,
        resource: Resource[M],
        filters: type[FilterSet] | None = None,
        **only: object,
    ) -> None:
        """`filters` are the list's, if it has others than the resource. `only` narrows further."""
        self.filters = filters or resource.filters
        self.request, self.resource, self.only = request, resource, only
        self.edit = Edit(request)
        self.entries = list(self._rows()[: MOST + 1])
        query = request.GET.copy()
        for name in _OWN:
            query.pop(name, None)
        self.back = reverse(resource.name, args=[request.facility.code], query=query)

    def _rows(self) -> QuerySet[M]:
        query, rows = self.request.GET, self.resource.all(self.request.facility).filter(**self.only)
        if "all" in query:
            matching = self.filters(query, rows, request=self.request)
            # A filter that is not understood must not widen the choice.
            understood = query.keys() <= {*matching.filters, *_OWN} and matching.is_valid()
            return matching.qs if understood else rows.none()
        return rows.filter(
            folded_key__in=[fold(k) for k in query.getlist("tick") if k.isprintable()]
        )

    @property
    def obstacle(self) -> str:
        if len(self.entries) > MOST:
            return f"More than {MOST:,} match. Narrow the list with its filters, or import a file."
        return "" if self.entries else "Tick one or more rows that this can be done to."

    @contextmanager
    def as_shown(self) -> Iterator[list[M]]:
        """The entries under the facility's lock, unless any is not as the page showed it."""
        facility = self.request.facility
        with change(facility, self.request.actor, Role.ENGINEER):
            entries = list(self._rows()[: MOST + 1])
            trail = AuditEntry.objects.filter(facility=facility.code, kind=self.resource.name)
            changed = set(trail.filter(id__gt=self.edit.seen).values_list("key", flat=True))
            as_many = str(len(entries)) == self.request.POST.get("count")
            if not as_many or not changed.isdisjoint(map(str, entries)):
                self.edit.seen = trail.order_by("-id").values_list("id", flat=True).first() or 0
                raise Refused(
                    "Nothing was saved: these rows changed after you opened this page. "
                    "Look through them, and try again."
                )
            if self.obstacle:
                raise Refused(self.obstacle)
            yield entries

    def page(
        self,
        verb: str,
        form: forms.BaseForm,
        save: Callable[[Row], str | HttpResponse],
        **context: Any,
    ) -> HttpResponse:
        resource, count = self.resource, len(self.entries)
        what = resource.singular if count == 1 else resource.plural
        what = resource.plural if self.obstacle else f"{count:,} {what}"
        return form_page(
            self.request,
            form,
            save,
            title=f"{verb} {what}",
            template="register/bulk.html",
            edit=self.edit,
            selection=self,
            named=self.entries[:NAMED],
            more=max(count - NAMED, 0),
            cancel=self.back,
            **{"submit": f"{verb} {what}", **context},
        )


@facility_page(Role.ENGINEER)
def bulk_edit(
    request: FacilityRequest, resource: Resource[Any], filters: type[FilterSet] | None = None
) -> HttpResponse:
    selection = Selection(request, resource, filters)
    form = BulkEditForm(posted(request), resource, request.facility)

    def save_rows() -> str:
        with selection.as_shown() as entries:
            rows = [{resource.key: str(entry), **form.changes()} for entry in entries]
            try:
                reason = form.cleaned_data["reason"]
                outcome = resource.save(
                    facility=request.facility, actor=request.actor, rows=rows, reason=reason
                )
            except Refused as refusal:
                raise type(refusal)(
                    Problem(f"{entries[problem.index or 0]}: {resource.in_words(problem)}")
                    for problem in refusal.problems[:10]
                ) from None
        for warning in outcome.warnings:
            messages.warning(request, warning)
        return selection.back

    def save(values: Row) -> str | HttpResponse:
        title = f"Change {len(selection.entries):,} {resource.plural}"
        return save_or_revise(request, save_rows, title=title, back=selection.back)

    if "revise" in request.GET:
        intro = "Fill in what is to change. Next you see the effect, and ask for approval."
        return selection.page("Revise", form, save, intro=intro, submit="Continue", revise=True)
    intro = "Fill in what is to change. An edit is a correction, so it changes past dates too."
    return selection.page("Edit", form, save, intro=intro)
