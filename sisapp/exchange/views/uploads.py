"""The pages that take a file, and the page for a facility's own codes and headings."""

from datetime import timedelta
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone

from sisapp.accounts.models import Role, User
from sisapp.core.errors import Refused
from sisapp.core.forms import form_page, posted
from sisapp.exchange.forms.messages import for_page
from sisapp.exchange.forms.uploads import NewFacilityForm, UploadForm
from sisapp.exchange.forms.words import SavedMappingForm
from sisapp.exchange.models import Upload
from sisapp.exchange.reading.base import Options, Unreadable
from sisapp.exchange.services.columns import WORKBOOK
from sisapp.exchange.services.importing import printable
from sisapp.exchange.services.mapping import mapping_of, save_mapping
from sisapp.exchange.services.uploads import founder, offer_last_choices
from sisapp.exchange.services.workbook import plan_sheets
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.edits import Edit
from sisapp.register.models import Facility
from sisapp.register.navigation import tabs
from sisapp.register.resources import Row

KEPT_FOR = timedelta(days=7)


def _received(upload: Upload, name: str, data: bytes) -> str:
    """Keep a file, and give the address of its next page."""
    Upload.objects.filter(started__lt=timezone.now() - KEPT_FOR).only("pk").delete()
    upload.name, upload.content = printable(name), data
    offer_last_choices(upload)
    upload.save()
    return upload.columns_url() + ("?offered=1" if upload.options else "")


def _recent(facility: Facility | None, user: User) -> QuerySet[Upload]:
    own = Upload.objects.filter(facility=facility, user=user).select_related("facility")
    return own.defer("content", "report").order_by("-started")[:5]


def new_facility_page(request: HttpRequest) -> HttpResponse:
    user: Any = request.user
    founder(user, "page")
    form = NewFacilityForm(posted(request), request.FILES or None, initial=request.GET.dict())

    def save(values: Row) -> str:
        data = values["file"].read()
        try:
            plan_sheets(data, Options(), mapping_of(None))
        except Unreadable as error:
            raise Refused(for_page(str(error)), "file") from None
        upload = Upload(user=user, kind=WORKBOOK, new_code=values["code"], new_name=values["name"])
        return _received(upload, values["file"].name, data)

    return form_page(
        request,
        form,
        save,
        title="Start from a workbook",
        intro="You see a preview first. The facility is added when you import the workbook.",
        template="exchange/new_facility.html",
        done="",
        recent=_recent(None, user),
    )


@facility_page(Role.REPORTER)
def upload_page(request: FacilityRequest) -> HttpResponse:
    user: Any = request.user
    begun = request.facility.tag_set.exists() or not request.actor.can_engineer
    initial = {"kind": request.GET.get("kind", "failures" if begun else WORKBOOK)}
    form = UploadForm(posted(request), request.FILES or None, actor=request.actor, initial=initial)

    def save(values: Row) -> str:
        upload = Upload(facility=request.facility, user=user, kind=values["kind"])
        return _received(upload, values["file"].name, values["file"].read())

    return form_page(
        request,
        form,
        save,
        title="Import a file",
        intro="You check the columns and see a preview before anything is saved.",
        template="exchange/upload.html",
        done="",
        tabs=tabs(request, "import"),
        recent=_recent(request.facility, user),
    )


@facility_page(Role.ENGINEER)
def mapping_page(request: FacilityRequest) -> HttpResponse:
    edit = Edit(request)
    form = SavedMappingForm(posted(request), saved=mapping_of(request.facility))
    back = reverse("import", args=[request.facility.code])

    def save(values: Row) -> str:
        with edit.of("mapping", request.facility):
            save_mapping(facility=request.facility, actor=request.actor, values=form.mapping())
        return back

    intro = (
        "Say what the codes, words and headings in your files mean. Every import into this "
        "facility then uses them. You can also keep them while you import a file."
    )
    return form_page(
        request, form, save, title="Own codes and headings", intro=intro, edit=edit, cancel=back
    )
