"""The pages of test procedures: the list, the form, one version, and its blank sheet."""

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from sisapp.accounts.models import Role
from sisapp.core.forms import form_page, posted
from sisapp.records.forms.procedures import ProcedureForm
from sisapp.records.models import Procedure, ProcedureVersion
from sisapp.records.resources import PROCEDURES
from sisapp.records.services.coverage import tags_that_assume_more
from sisapp.records.services.starters import STARTERS
from sisapp.records.tables.procedures import ProcedureTable
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.changes import history_of
from sisapp.register.edits import Edit
from sisapp.register.navigation import tabs
from sisapp.register.resources import TAGS, Row
from sisapp.register.views.resources import entry_or_404, resource_list, save_form


@facility_page()
def procedure_list(request: FacilityRequest) -> HttpResponse:
    return resource_list(
        request,
        PROCEDURES,
        table=ProcedureTable,
        empty="No procedures yet. With one, a technician follows a test step by step on a phone, "
        "and sisapp judges each reading. An engineer can write one from an example.",
        context={"tabs": tabs(request, PROCEDURES.name)},
    )


@facility_page(Role.ENGINEER)
def procedure_form(request: FacilityRequest, key: str | None = None) -> HttpResponse:
    edit = Edit(request)
    procedure = None if key is None else entry_or_404(request, PROCEDURES, key)
    starter = None if procedure else STARTERS.get(request.GET.get("example", ""))
    initial = PROCEDURES.row(procedure) if procedure else starter.row() if starter else {}
    form = ProcedureForm(
        posted(request), facility=request.facility, initial=initial, is_new=procedure is None
    )

    def save(row: Row) -> str:
        return save_form(request, edit, PROCEDURES, procedure, row).get_absolute_url()

    listed = reverse("procedures", args=[request.facility.code])
    return form_page(
        request,
        form,
        save,
        title=f"Edit {procedure}" if procedure else "Add procedure",
        intro="A change makes a new version. Earlier tests keep theirs." if procedure else "",
        template="records/procedure_form.html",
        edit=edit,
        cancel=procedure.get_absolute_url() if procedure else listed,
        starter=starter,
        starters={} if procedure or starter or form.is_bound else STARTERS,
    )


def version_asked(request: FacilityRequest, procedure: Procedure) -> ProcedureVersion:
    number = request.GET.get("version") or str(procedure.version)
    if not (number.isdecimal() and len(number) < 9):
        raise Http404
    return get_object_or_404(procedure.versions, version=int(number))


@facility_page()
def procedure_detail(request: FacilityRequest, key: str) -> HttpResponse:
    procedure = entry_or_404(request, PROCEDURES, key)
    version = version_asked(request, procedure)
    context = {
        "procedure": procedure,
        "version": version,
        "versions": procedure.versions.order_by("-version").values_list("version", "since"),
        "assume_more": tags_that_assume_more(procedure, version),
        "history": history_of(procedure),
    }
    return render(request, "records/procedure.html", context)


@facility_page()
def blank_sheet(request: FacilityRequest, key: str) -> HttpResponse:
    """With `?tag=`, the sheet names the tag and has its response time limit."""
    procedure = entry_or_404(request, PROCEDURES, key)
    version = version_asked(request, procedure)
    tag = entry_or_404(request, TAGS, request.GET["tag"]) if request.GET.get("tag") else None
    steps = [step.within(tag.response_limit if tag else None) for step in version.step_list]
    context = {"procedure": procedure, "version": version, "tag": tag, "steps": steps}
    return render(request, "records/procedure_sheet.html", context)
