"""The import pages (upload, columns, preview, result) and the downloads."""

from dataclasses import asdict
from datetime import timedelta
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django_htmx.http import HttpResponseClientRefresh

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role
from sisapp.core import sheets
from sisapp.core.converters import here
from sisapp.core.errors import Refused
from sisapp.core.forms import form_page, posted
from sisapp.exchange import tasks
from sisapp.exchange.forms.columns import ColumnsForm
from sisapp.exchange.forms.messages import for_page
from sisapp.exchange.forms.uploads import NewFacilityForm, UploadForm
from sisapp.exchange.forms.words import QuestionsForm, SavedMappingForm
from sisapp.exchange.models import Upload
from sisapp.exchange.previews import page_context
from sisapp.exchange.reading.base import Options, Unreadable
from sisapp.exchange.services import example
from sisapp.exchange.services.columns import WORKBOOK, file_resource
from sisapp.exchange.services.exporting import check_format, exported, template_file
from sisapp.exchange.services.importing import (
    STEPS,
    printable,
    resource_or_workbook,
    rows_for_revision,
)
from sisapp.exchange.services.mapping import mapping_of, remember, save_mapping, with_saved
from sisapp.exchange.services.summary import ImportSummary
from sisapp.exchange.services.uploads import offer_last_choices
from sisapp.exchange.services.workbook import plan_sheets
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.edits import Edit
from sisapp.register.models import Facility
from sisapp.register.navigation import tabs
from sisapp.register.resources import Row
from sisapp.register.services.facilities import create_facility, may_create_facility
from sisapp.register.views.revising import offer_revision

KEPT_FOR = timedelta(days=7)


def _upload(request: FacilityRequest, id: UUID) -> Upload:
    own = Upload.objects.filter(facility=request.facility, user=request.actor.user)
    return get_object_or_404(own.defer("content"), pk=id)


def _received(request: HttpRequest, facility: Facility, kind: str, name: str, data: bytes) -> str:
    """Keep a file, and give the address of its next page."""
    Upload.objects.filter(started__lt=timezone.now() - KEPT_FOR).only("pk").delete()
    upload = Upload(facility=facility, kind=kind, name=printable(name), content=data)
    upload.user_id = request.user.pk  # type: ignore[assignment]
    offer_last_choices(upload)
    upload.save()
    return reverse(
        "import-columns",
        args=[facility.code, upload.pk],
        query={"offered": 1} if upload.options else None,
    )


def new_facility_page(request: HttpRequest) -> HttpResponse:
    user: Any = request.user
    if not may_create_facility(user):
        raise PermissionDenied("Only administrators and engineers can add a facility.")
    form = NewFacilityForm(posted(request), request.FILES or None)

    def save(values: Row) -> str:
        data = values["file"].read()
        try:
            plan_sheets(data, Options(), mapping_of(None))
        except Unreadable as error:
            raise Refused(for_page(str(error)), "file") from None
        actor = Actor(user.username, "page", Role.APPROVER, user)
        facility = create_facility(actor=actor, values={x: values[x] for x in ("code", "name")})
        return _received(request, facility, WORKBOOK, values["file"].name, data)

    return form_page(
        request,
        form,
        save,
        title="Start from a workbook",
        intro="This adds an empty facility. You see a preview before the workbook goes into it.",
        template="exchange/new_facility.html",
        done="",
    )


def example_download(request: HttpRequest) -> HttpResponse:
    return sheets.download(example.example_workbook(), example.NAME)


@facility_page(Role.REPORTER)
def upload_page(request: FacilityRequest) -> HttpResponse:
    begun = request.facility.tag_set.exists() or not request.actor.can_engineer
    initial = {"kind": request.GET.get("kind", "failures" if begun else WORKBOOK)}
    form = UploadForm(posted(request), request.FILES or None, actor=request.actor, initial=initial)

    def save(values: Row) -> str:
        file = values["file"]
        return _received(request, request.facility, values["kind"], file.name, file.read())

    own = Upload.objects.filter(facility=request.facility, user=request.actor.user)
    return form_page(
        request,
        form,
        save,
        title="Import a file",
        intro="You check the columns and see a preview before anything is saved.",
        template="exchange/upload.html",
        done="",
        tabs=tabs(request, "import"),
        recent=own.defer("content", "report").select_related("facility").order_by("-started")[:5],
    )


@facility_page(Role.REPORTER)
def columns_page(request: FacilityRequest, id: UUID) -> HttpResponse:
    upload = _upload(request, id)
    if upload.working or upload.state == Upload.State.SAVED:
        return redirect(upload)
    resource = resource_or_workbook(upload.kind)
    form = ColumnsForm(posted(request), upload=upload, actor=request.actor)

    def save(values: Row) -> str:
        options = form.chosen()
        with_saved(options, request.facility, resource)
        if values.get("remember"):
            remember(
                facility=request.facility, actor=request.actor, name=upload.kind, options=options
            )
        upload.options = asdict(options)
        if form.other_table:
            idle = Upload.objects.filter(pk=id, state=upload.state)
            idle.update(options=upload.options, state=Upload.State.MAPPING)
            return here(request)
        tasks.start(upload, Upload.State.CHECKING)
        return upload.get_absolute_url()

    return form_page(
        request,
        form,
        save,
        title="Check the columns",
        template="exchange/columns.html",
        done="",
        upload=upload,
        resource=resource,
        offered="offered" in request.GET,
    )


@facility_page(Role.REPORTER)
def result_page(request: FacilityRequest, id: UUID) -> HttpResponse:
    upload = _upload(request, id)
    summary, elapsed = ImportSummary.from_json(upload.report), timezone.now() - upload.started
    stalled = tasks.has_stopped(upload)
    resource = resource_or_workbook(upload.kind)
    checked = upload.state == Upload.State.CHECKED
    if request.method == "POST":
        # Only what this page previewed is saved, not what another tab has checked since.
        previewed = request.POST.get("previewed") == upload.started.isoformat()
        if stalled:
            tasks.start(upload, Upload.State(upload.state))
        elif checked and previewed and not summary.faults:
            tasks.start(upload, Upload.State.SAVING)
        elif checked and request.POST.get("answered") == upload.started.isoformat():
            _take_answers(request, upload, summary)
        elif checked and summary.needs_revision and "revise" in request.POST:
            return _revise(request, upload)
        return redirect(upload)
    if upload.state == Upload.State.MAPPING:
        return redirect("import-columns", request.facility.code, id)
    context: dict[str, object] = {"upload": upload, "resource": resource}
    if upload.working:
        context |= {
            "step": STEPS[min(upload.step, len(STEPS) - 1)],
            "steps": len(STEPS),
            "stalled": stalled,
        }
        context |= {"seconds": int(elapsed.total_seconds())}
        return render(request, "exchange/progress.html", context)
    if request.headers.get("HX-Request"):
        return HttpResponseClientRefresh()
    questions = QuestionsForm(
        None, unknown=summary.unknown_words, may_keep=request.actor.can_engineer
    )
    context |= {**page_context(summary), "questions": questions}
    return render(request, "exchange/result.html", context)


def _take_answers(request: FacilityRequest, upload: Upload, summary: ImportSummary) -> None:
    """Preview again, with the meanings that the user chose for the unknown words."""
    facility, actor = request.facility, request.actor
    form = QuestionsForm(request.POST, unknown=summary.unknown_words, may_keep=actor.can_engineer)
    if not form.is_valid():
        return
    options = form.answered(Options(**upload.options))
    try:
        with_saved(options, facility, resource_or_workbook(upload.kind))
        if form.cleaned_data.get("remember"):
            remember(
                facility=facility, actor=actor, name=upload.kind, options=form.answered(Options())
            )
    except Refused as refusal:
        messages.error(request, refusal.problems[0].message)
        return
    upload.options = asdict(options)
    tasks.start(upload, Upload.State.CHECKING)


def _revise(request: FacilityRequest, upload: Upload) -> HttpResponse:
    back = upload.get_absolute_url()
    try:
        rows = rows_for_revision(
            facility=request.facility,
            actor=request.actor,
            resource=resource_or_workbook(upload.kind),
            data=bytes(upload.content),
            options=Options(**upload.options),
        )
    except Refused as refusal:
        messages.error(request, for_page(refusal.problems[0].message))
        return redirect(back)
    return offer_revision(request, rows, title=f"From the file {upload.name}"[:200], back=back)


@facility_page(Role.REPORTER)
def faults_download(request: FacilityRequest, id: UUID) -> HttpResponse:
    if not (stored := _upload(request, id).report):
        raise Http404
    return sheets.download(ImportSummary.from_json(stored).faults_csv(), "import-faults.csv")


@facility_page(Role.ENGINEER)
def mapping_page(request: FacilityRequest) -> HttpResponse:
    edit = Edit(request)
    form = SavedMappingForm(posted(request), saved=mapping_of(request.facility))
    back = reverse("import", args=[request.facility.code])

    def save(values: Row) -> str:
        with edit.of("mapping", request.facility):
            save_mapping(facility=request.facility, actor=request.actor, values=form.mapping())
        return back

    intro = "Every import into this facility uses these, beside the catalogue's names."
    return form_page(
        request, form, save, title="Own codes and headings", intro=intro, edit=edit, cancel=back
    )


@facility_page()
def template_download(request: FacilityRequest, kind: str, format: str) -> HttpResponse:
    content = template_file(file_resource(kind), check_format(format))
    return sheets.download(content, f"{kind}-template.{format}")


@facility_page()
def export_download(request: FacilityRequest, kind: str, format: str) -> HttpResponse:
    try:
        return exported(request.facility, kind, format, request.GET)
    except Refused as refusal:
        return HttpResponse(str(refusal), "text/plain; charset=utf-8", status=400)
