"""The import pages (upload, columns, preview, result) and the downloads."""

from collections.abc import Mapping
from dataclasses import asdict
from datetime import date, timedelta
from typing import Any
from uuid import UUID

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django_htmx.http import HttpResponseClientRefresh

from sisapp.accounts.models import AuditEntry, Role
from sisapp.core import sheets
from sisapp.core.converters import here
from sisapp.core.errors import Refused
from sisapp.core.forms import form_page, posted
from sisapp.exchange import tasks
from sisapp.exchange.forms import ColumnsForm, SavedMappingForm, UploadForm, for_page
from sisapp.exchange.models import Upload
from sisapp.exchange.services.columns import FILE_KINDS
from sisapp.exchange.services.exporting import export_file, template_file
from sisapp.exchange.services.importing import STEPS, printable
from sisapp.exchange.services.mapping import mapping_of, remember, save_mapping, with_saved
from sisapp.exchange.services.status import in_words, status_workbook
from sisapp.exchange.services.summary import faults_csv
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.edits import Edit
from sisapp.register.models import Facility
from sisapp.register.resources import Resource

KEPT_FOR = timedelta(days=7)
STALLED_AFTER = timedelta(minutes=10)
SHOWN = 100


def file_kind(name: str, format: str) -> Resource[Any]:
    if name not in FILE_KINDS or format not in sheets.CONTENT_TYPES:
        raise Http404("There is no such kind of file.")
    return FILE_KINDS[name]


def _upload(request: FacilityRequest, id: UUID) -> Upload:
    own = Upload.objects.filter(facility=request.facility, user=request.actor.user)
    return get_object_or_404(own.defer("content"), pk=id)


@facility_page(Role.REPORTER)
def upload_page(request: FacilityRequest) -> HttpResponse:
    initial = {"kind": request.GET.get("kind", "failures")}
    form = UploadForm(posted(request), request.FILES or None, actor=request.actor, initial=initial)

    def save(values: dict[str, Any]) -> str:
        Upload.objects.filter(started__lt=timezone.now() - KEPT_FOR).only("pk").delete()
        upload = Upload(facility=request.facility, kind=values["kind"], user_id=request.user.pk)
        upload.name, upload.content = printable(values["file"].name), values["file"].read()
        upload.save()
        return reverse("import-columns", args=[request.facility.code, upload.pk])

    own = Upload.objects.filter(facility=request.facility, user=request.actor.user)
    return form_page(
        request,
        form,
        save,
        title="Import a file",
        intro="You check the columns and see a preview before anything is saved.",
        template="exchange/upload.html",
        done="",
        recent=own.defer("content", "report").select_related("facility").order_by("-started")[:5],
    )


@facility_page(Role.REPORTER)
def columns_page(request: FacilityRequest, id: UUID) -> HttpResponse:
    upload = _upload(request, id)
    if upload.working or upload.state == Upload.State.SAVED:
        return redirect(upload)
    kind = FILE_KINDS[upload.kind]
    form = ColumnsForm(posted(request), upload=upload, actor=request.actor)

    def save(values: dict[str, Any]) -> str:
        options = form.chosen()
        with_saved(options, request.facility, kind)
        if values.get("remember"):
            remember(facility=request.facility, actor=request.actor, kind=kind, options=options)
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
        kind=kind,
    )


@facility_page(Role.REPORTER)
def result_page(request: FacilityRequest, id: UUID) -> HttpResponse:
    upload = _upload(request, id)
    report, elapsed = upload.report, timezone.now() - upload.started
    stalled = upload.working and elapsed > STALLED_AFTER
    if request.method == "POST":
        # Only what this page previewed is saved, not what another tab has checked since.
        previewed = request.POST.get("previewed") == upload.started.isoformat()
        if stalled:
            tasks.start(upload, Upload.State(upload.state))
        elif previewed and upload.state == Upload.State.CHECKED and not report["faults"]:
            tasks.start(upload, Upload.State.SAVING)
        return redirect(upload)
    if upload.state == Upload.State.MAPPING:
        return redirect("import-columns", request.facility.code, id)
    context: dict[str, Any] = {"upload": upload, "kind": FILE_KINDS[upload.kind]}
    if upload.working:
        context |= {"step": STEPS[upload.step], "steps": len(STEPS), "stalled": stalled}
        context |= {"seconds": int(elapsed.total_seconds())}
        return render(request, "exchange/progress.html", context)
    if request.headers.get("HX-Request"):
        return HttpResponseClientRefresh()
    faults, skipped = (
        [fault | {"message": for_page(fault["message"])} for fault in report[part][:SHOWN]]
        for part in ("faults", "skipped")
    )
    examples = [AuditEntry(**example) for example in report["examples"]]
    context |= {"report": report, "faults": faults, "skipped": skipped, "examples": examples}
    context["changes"] = [
        (change["sif"], [in_words(change[side], change["measure"]) for side in ("before", "after")])
        for change in report["status_changes"]
    ]
    return render(request, "exchange/result.html", context)


@facility_page(Role.REPORTER)
def faults_download(request: FacilityRequest, id: UUID) -> HttpResponse:
    if not (report := _upload(request, id).report):
        raise Http404
    return sheets.download(faults_csv(report), "import-faults.csv")


@facility_page(Role.ENGINEER)
def mapping_page(request: FacilityRequest) -> HttpResponse:
    edit = Edit(request)
    form = SavedMappingForm(posted(request), saved=mapping_of(request.facility))
    back = reverse("import", args=[request.facility.code])

    def save(values: dict[str, Any]) -> str:
        with edit.of("mapping", request.facility):
            save_mapping(facility=request.facility, actor=request.actor, values=form.mapping())
        return back

    intro = "Every import into this facility uses these, beside the catalogue's names."
    return form_page(
        request, form, save, title="Own codes and headings", intro=intro, edit=edit, cancel=back
    )


@facility_page()
def template_download(request: FacilityRequest, kind: str, format: str) -> HttpResponse:
    content = template_file(file_kind(kind, format), format)
    return sheets.download(content, f"{kind}-template.{format}")


@facility_page()
def export_download(request: FacilityRequest, kind: str, format: str) -> HttpResponse:
    try:
        return exported(request.facility, kind, format, request.GET)
    except Refused as refusal:
        return HttpResponse(str(refusal), "text/plain; charset=utf-8", status=400)


def exported(facility: Facility, kind: str, format: str, query: Mapping[str, Any]) -> HttpResponse:
    """A list with the query's filters, or `status.xlsx` with its `as_of`."""
    if (kind, format) == ("status", "xlsx"):
        try:
            day = date.fromisoformat(query["as_of"]) if query.get("as_of") else None
        except ValueError:
            raise Refused("Must be a date, written as 2025-12-31.", "as_of") from None
        content = status_workbook(facility, day)
    else:
        content = export_file(facility, file_kind(kind, format), format, query)
    return sheets.download(content, f"{facility.code}-{kind}.{format}")
