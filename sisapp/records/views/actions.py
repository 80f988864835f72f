"""Closing an action."""

from django.http import HttpResponse
from django.utils import timezone

from sisapp.accounts.models import Role
from sisapp.core.forms import form_page, posted
from sisapp.records.forms.actions import ClosingForm
from sisapp.records.resources import ACTIONS
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.edits import Edit
from sisapp.register.resources import Row
from sisapp.register.views.resources import entry_or_404, save_form


@facility_page(Role.REPORTER)
def close(request: FacilityRequest, key: str) -> HttpResponse:
    edit, action = Edit(request), entry_or_404(request, ACTIONS, key)

    def save(values: Row) -> str:
        return save_form(request, edit, ACTIONS, action, values).get_absolute_url()

    return form_page(
        request,
        ClosingForm(posted(request), initial={"closed": action.closed or timezone.localdate()}),
        save,
        title=f"Close {action}",
        intro=action.title,
        submit="Close the action",
        done=f"{action} is closed.",
        edit=edit,
        cancel=action.get_absolute_url(),
    )
