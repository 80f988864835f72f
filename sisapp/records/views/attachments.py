"""Attaching, opening and removing photos and documents."""

from django.http import HttpResponse

from sisapp.accounts.models import Role
from sisapp.core.forms import form_page, posted
from sisapp.records.forms.attachments import AttachForm
from sisapp.records.forms.common import ReasonForm
from sisapp.records.services import attachments
from sisapp.records.services.downloads import attachment_or_404, download, owner_or_404
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.resources import Row


@facility_page(Role.REPORTER)
def attach(request: FacilityRequest, kind: str, key: str) -> HttpResponse:
    owner = owner_or_404(request.facility, kind, key)
    request.actor.require(attachments.role_for(owner))

    def save(values: Row) -> str:
        attachments.attach(actor=request.actor, owner=owner, files=values["file"])
        return owner.get_absolute_url()

    return form_page(
        request,
        AttachForm(posted(request), request.FILES or None),
        save,
        title=f"Attach to {owner}",
        submit="Attach",
        done="Attached.",
        cancel=owner.get_absolute_url(),
    )


@facility_page()
def file(request: FacilityRequest, key: str) -> HttpResponse:
    return download(attachment_or_404(request.facility, key))


@facility_page(Role.ENGINEER)
def remove(request: FacilityRequest, key: str) -> HttpResponse:
    attachment = attachment_or_404(request.facility, key)
    back = attachments.owner_of(attachment).get_absolute_url()

    def save(values: Row) -> str:
        attachments.remove(actor=request.actor, attachment=attachment, reason=values["reason"])
        return back

    return form_page(
        request,
        ReasonForm(posted(request)),
        save,
        title=f"Remove {attachment.name}",
        intro="The file is erased and cannot be brought back. The audit trail keeps its name.",
        submit="Remove",
        done="Removed.",
        cancel=back,
    )
