"""The pages of one uploaded file: its columns, then its preview and its result."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any, cast
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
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
from sisapp.exchange.forms.words import QuestionsForm
from sisapp.exchange.models import Upload
from sisapp.exchange.previews import page_context
from sisapp.exchange.reading.base import Options
from sisapp.exchange.services.importing import STEPS, resource_or_workbook, rows_for_revision
from sisapp.exchange.services.mapping import remember, with_saved
from sisapp.exchange.services.summary import ImportSummary
from sisapp.exchange.services.uploads import founder
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.resources import Row
from sisapp.register.views.revising import offer_revision

Step = Callable[[HttpRequest, Upload, Actor], HttpResponse]


def in_facility(step: Step) -> Callable[..., HttpResponse]:
    @facility_page(Role.REPORTER)
    def view(request: FacilityRequest, id: UUID) -> HttpResponse:
        own = Upload.objects.filter(facility=request.facility, user=request.actor.user)
        return step(request, get_object_or_404(own.defer("content"), pk=id), request.actor)

    return view


def before_facility(step: Step) -> Callable[..., HttpResponse]:
    """For a workbook that starts a facility. Once it is saved, its pages are that facility's."""

    def view(request: HttpRequest, id: UUID) -> HttpResponse:
        upload = get_object_or_404(Upload.objects.defer("content"), pk=id, user=request.user.pk)
        if upload.facility_id:
            return redirect(upload)
        return step(request, upload, founder(upload.user, "page"))

    return view


def columns_page(request: HttpRequest, upload: Upload, actor: Actor) -> HttpResponse:
    if upload.working or upload.state == Upload.State.SAVED:
        return redirect(upload)
    resource = resource_or_workbook(upload.kind)
    form = ColumnsForm(posted(request), upload=upload, actor=actor)

    def save(values: Row) -> str:
        options = form.chosen()
        with_saved(options, upload.facility, resource)
        if upload.facility and values.get("remember"):
            remember(facility=upload.facility, actor=actor, name=upload.kind, options=options)
        upload.options = asdict(options)
        if form.other_table:
            idle = Upload.objects.filter(pk=upload.pk, state=upload.state)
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


def result_page(request: HttpRequest, upload: Upload, actor: Actor) -> HttpResponse:
    summary = ImportSummary.from_json(upload.report)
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
            _take_answers(request, upload, actor, summary)
        elif checked and summary.needs_revision and "revise" in request.POST:
            return _revise(cast(FacilityRequest, request), upload)  # Only a facility is locked.
        return redirect(upload)
    if upload.state == Upload.State.MAPPING:
        return redirect(upload.columns_url())
    context: dict[str, object] = {"upload": upload, "resource": resource}
    if upload.working:
        context |= {
            "step": STEPS[min(upload.step, len(STEPS) - 1)],
            "steps": len(STEPS) - (upload.state == Upload.State.SAVING),  # It calculates no SIFs.
            "stalled": stalled,
            "seconds": int((timezone.now() - upload.started).total_seconds()),
        }
        return render(request, "exchange/progress.html", context)
    if request.headers.get("HX-Request"):
        return HttpResponseClientRefresh()
    context |= {**page_context(summary), "questions": _questions(None, upload, actor, summary)}
    return render(request, "exchange/result.html", context)


def _questions(data: Any, upload: Upload, actor: Actor, summary: ImportSummary) -> QuestionsForm:
    may_keep = actor.can_engineer and bool(upload.facility_id)
    return QuestionsForm(data, unknown=summary.unknown_words, may_keep=may_keep)


def _take_answers(
    request: HttpRequest, upload: Upload, actor: Actor, summary: ImportSummary
) -> None:
    """Preview again, with the meanings that the user chose for the unknown words."""
    facility = upload.facility
    form = _questions(request.POST, upload, actor, summary)
    if not form.is_valid():
        return
    options = form.answered(Options(**upload.options))
    try:
        with_saved(options, facility, resource_or_workbook(upload.kind))
        if facility and form.cleaned_data.get("remember"):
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


def faults_download(request: HttpRequest, upload: Upload, actor: Actor) -> HttpResponse:
    if not (stored := upload.report):
        raise Http404
    return sheets.download(ImportSummary.from_json(stored).faults_csv(), "import-faults.csv")
