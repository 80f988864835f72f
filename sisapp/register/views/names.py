"""The pages that rename or delete a type, tag or SIF."""

from itertools import islice
from typing import Any

from django.http import HttpResponse
from django.urls import reverse

from sisapp.accounts.models import Role
from sisapp.core.forms import form_page, posted
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.changes import Change
from sisapp.register.forms.names import DeleteForm, RenameForm
from sisapp.register.models import FormerKey
from sisapp.register.resources import TYPES, Resource, Row
from sisapp.register.resources.deleting import references_to
from sisapp.register.services.names import rename
from sisapp.register.views.resources import entry_or_404


@facility_page(Role.ENGINEER)
def rename_page(request: FacilityRequest, resource: Resource[Any], key: str) -> HttpResponse:
    facility, entry = request.facility, entry_or_404(request, resource, key)

    def save(values: Row) -> str:
        return rename(
            resource=resource, facility=facility, actor=request.actor, key=str(entry), **values
        ).get_absolute_url()

    earlier = ", ".join(FormerKey.of(entry).filter(finds=True).values_list("key", flat=True))
    return form_page(
        request,
        RenameForm(posted(request), initial={"name": str(entry)}),
        save,
        title=f"Rename {entry}",
        intro="Its records and history get the new name. Issued follow-up reports keep the old one."
        + (f" Earlier names: {earlier}." if earlier else ""),
        submit="Rename",
        cancel=entry.get_absolute_url(),
    )


@facility_page(Role.ENGINEER)
def delete_page(request: FacilityRequest, resource: Resource[Any], key: str) -> HttpResponse:
    facility, entry = request.facility, entry_or_404(request, resource, key)

    def save(values: Row) -> str:
        resource.delete(facility=facility, actor=request.actor, key=str(entry), **values)
        return reverse(resource.name, args=[facility.code])

    intro = "Delete only what was added by mistake. It disappears from past days too."
    if resource is not TYPES:
        intro += " If it was really in service, edit it instead, and give the day it was taken out."
    return form_page(
        request,
        DeleteForm(posted(request)),
        save,
        title=f"Delete {entry}",
        intro=intro,
        submit="Delete",
        done=f"{entry} is deleted. The audit trail keeps what it held.",
        template="register/delete.html",
        cancel=entry.get_absolute_url(),
        entry=entry,
        locked=resource.locked_in(Change(facility, request.actor), [entry]),
        references=list(islice(references_to(resource, [entry]), 11)),  # Ten are shown.
    )
