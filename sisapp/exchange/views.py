"""The import pages (upload, columns, preview, result) and the downloads."""

from dataclasses import asdict
from datetime import timedelta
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
from sisapp.exchange.services.columns import file_resource, file_resources
from sisapp.exchange.services.exporting import check_format, exported, template_file
from sisapp.exchange.services.importing import STEPS, printable
from sisapp.exchange.services.mapping import mapping_of, remember, save_mapping, with_saved
from sisapp.exchange.services.status import in_words
from sisapp.exchange.services.summary import ImportSummary, faults_json
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.edits import Edit
from sisapp.register.resources import Row

KEPT_FOR = timedelta(days=7)
SHOWN = 100


def _upload(request: FacilityRequest, id: UUID) -> Upload:
    own = Upload.objects.filter(facility=request.facility, user=request.actor.user)
    return get_object_or_404(own.defer("content"), pk=id)


@facility_page(Role.REPORTER)
def upload_page(request: FacilityRequest) -> HttpResponse:
    initial = {"kind": request.GET.get("kind", "failures")}
    form = UploadForm(posted(request), request.FILES or None, actor=request.actor, initial=initial)

    def save(values: Row) -> str:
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
    resource = file_resources()[upload.kind]
    form = ColumnsForm(posted(request), upload=upload, actor=request.actor)

    def save(values: Row) -> str:
        options = form.chosen()
        with_saved(options, request.facility, resource)
        if values.get("remember"):
            remember(
                facility=request.facility, actor=request.actor, resource=resource, options=options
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
    )


@facility_page(Role.REPORTER)
def result_page(request: FacilityRequest, id: UUID) -> HttpResponse:
    upload = _upload(request, id)
    summary, elapsed = ImportSummary.from_json(upload.report), timezone.now() - upload.started
    stalled = tasks.has_stopped(upload)
    if request.method == "POST":
        # Only what this page previewed is saved, not what another tab has checked since.
        previewed = request.POST.get("previewed") == upload.started.isoformat()
        if stalled:
            tasks.start(upload, Upload.State(upload.state))
        elif previewed and upload.state == Upload.State.CHECKED and not summary.faults:
            tasks.start(upload, Upload.State.SAVING)
        return redirect(upload)
    if upload.state == Upload.State.MAPPING:
        return redirect("import-columns", request.facility.code, id)
    context: dict[str, object] = {"upload": upload, "resource": file_resources()[upload.kind]}
    if upload.working:
        context |= {"step": STEPS[upload.step], "steps": len(STEPS), "stalled": stalled}
        context |= {"seconds": int(elapsed.total_seconds())}
        return render(request, "exchange/progress.html", context)
    if request.headers.get("HX-Request"):
        return HttpResponseClientRefresh()
    faults, skipped = (
        [fault | {"message": for_page(fault["message"])} for fault in faults_json(some[:SHOWN])]
        for some in (summary.faults, summary.skipped)
    )
    examples = [AuditEntry(**example) for example in summary.examples]
    context |= {"summary": summary, "faults": faults, "skipped": skipped, "examples": examples}
    context["changes"] = [
        (
            change["sif"],
            [in_words(x, change["measure"]) for x in (change["before"], change["after"])],
        )
        for change in summary.status_changes
    ]
    return render(request, "exchange/result.html", context)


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
