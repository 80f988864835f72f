"""The pages that add a facility and change its settings."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role
from sisapp.core.converters import here
from sisapp.core.forms import form_page, posted
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.edits import Edit
from sisapp.register.forms.facilities import FacilityForm
from sisapp.register.resources import Row
from sisapp.register.services import facilities
from sisapp.register.views.revising import save_or_revise


def new_facility(request: HttpRequest) -> HttpResponse:
    user: Any = request.user
    if not facilities.may_create_facility(user):
        raise PermissionDenied("Only administrators and engineers can add a facility.")
    actor = Actor(user.username, "page", Role.APPROVER, user)
    return form_page(
        request,
        FacilityForm(posted(request), new=True),
        lambda values: facilities.create_facility(actor=actor, values=values).get_absolute_url(),
        title="Add facility",
        intro="It starts with the generic equipment types, whose rates you can then change.",
        done="",
        cancel=reverse("home"),
    )


@facility_page(Role.ENGINEER)
def facility_settings(request: FacilityRequest) -> HttpResponse:
    facility, actor, edit = request.facility, request.actor, Edit(request)
    facility.refresh_from_db()  # The form must show nothing older than what `edit` has seen.
    form = FacilityForm(posted(request), new=False, initial=facilities.settings_of(facility))
    for name in ("locked", "self_approval", "bypass_permits"):
        form.fields[name].disabled = not actor.can_approve

    def update(values: Row) -> str:
        with edit.of("facility", facility):
            facilities.update_facility(
                facility=request.facility, actor=request.actor, values=values
            )
        return here(request)

    def save(values: Row) -> str | HttpResponse:
        title, back = "Change the facility's settings", here(request)
        return save_or_revise(request, lambda: update(values), title=title, back=back)

    return form_page(request, form, save, title="Facility settings", edit=edit, revisable=True)
