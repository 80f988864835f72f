"""Checking and saving an uploaded file: at once if it is small, else as a job."""

import logging
from datetime import timedelta
from typing import Any

from django import db
from django.core.exceptions import PermissionDenied
from django.http import Http404
from django.utils import timezone

from sisapp.core import jobs
from sisapp.core.errors import Refused
from sisapp.exchange.models import Upload
from sisapp.exchange.reading.base import Fault, Options
from sisapp.exchange.services.importing import NewFacility, import_file, resource_or_workbook
from sisapp.exchange.services.summary import FileRefused, ImportSummary
from sisapp.exchange.services.uploads import founder, keep_choices
from sisapp.register.access import enter
from sisapp.register.models import Facility

# sisapp's choices. A file this small takes about a second, or a minute if it must wait its turn.
AT_ONCE_BYTES = 100_000
AT_ONCE_LIMIT = timedelta(minutes=2)
logger = logging.getLogger(__name__)


@jobs.job
def import_named(resource_name: str, /, **arguments: Any) -> ImportSummary:
    """`import_file` as a job, which can carry a resource only by its name."""
    return import_file(resource=resource_or_workbook(resource_name), **arguments)


def start(upload: Upload, state: Upload.State) -> None:
    """Begin checking or saving. Of two clicks on one button, only the first does anything."""
    same = Upload.objects.filter(pk=upload.pk, state=upload.state, started=upload.started)
    upload.started = timezone.now()
    if not same.update(state=state, step=0, started=upload.started, options=upload.options):
        return
    if len(upload.content) <= AT_ONCE_BYTES:
        run_upload(str(upload.pk))
    else:
        jobs.start(_job_key(upload), run_upload, str(upload.pk))


def has_stopped(upload: Upload) -> bool:
    """Whether the checking or saving ended without an answer, as when its process was killed."""
    if not upload.working:
        return False
    if job := jobs.named(_job_key(upload)).first():
        return jobs.wait(job, 0) and job.broken
    return timezone.now() - upload.started > AT_ONCE_LIMIT


def _job_key(upload: Upload) -> str:
    return f"upload {upload.pk} {upload.started.timestamp():.6f}"


@jobs.job
def run_upload(upload_id: str) -> None:
    row = Upload.objects.filter(pk=upload_id)
    # If the upload was started again meanwhile, only one of its two jobs does the work.
    if not row.filter(state__in=[Upload.State.CHECKING, Upload.State.SAVING], step=0).update(
        step=1
    ):
        return
    upload = row.get()
    row = row.filter(started=upload.started)
    try:
        facility: Facility | NewFacility
        if upload.facility:
            facility, actor = enter(upload.user, upload.facility.code, "import")
        else:
            facility = NewFacility(upload.new_code, upload.new_name)
            actor = founder(upload.user, "import")
        summary = import_file(
            facility=facility,
            actor=actor,
            resource=resource_or_workbook(upload.kind),
            data=bytes(upload.content),
            name=upload.name,
            options=Options(**upload.options),
            dry_run=upload.state == Upload.State.CHECKING,
            progress=lambda step: row.update(step=step),
        )
    except FileRefused as refusal:
        summary = refusal.summary
    except (Refused, PermissionDenied, Http404) as error:
        summary = ImportSummary(upload.kind, faults=[Fault(str(error))])
    except db.OperationalError:
        logger.exception("The database failed during the import of upload %s.", upload_id)
        busy = "The database was busy or not available, so nothing was saved. Try again."
        summary = ImportSummary(upload.kind, faults=[Fault(busy)])
    except Exception:
        logger.exception("The import of upload %s failed.", upload_id)
        summary = ImportSummary(
            upload.kind, faults=[Fault("The server failed. Its log has the cause.")]
        )
    if not summary.saved:
        row.update(report=summary.as_json(), state=Upload.State.CHECKED)
        return
    upload.facility = upload.facility or Facility.objects.get(code__iexact=upload.new_code)
    row.update(
        report=summary.as_json(), state=Upload.State.SAVED, content=b"", facility=upload.facility
    )
    keep_choices(upload)
