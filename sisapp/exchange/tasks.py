"""Checking and saving an uploaded file: at once if it is small, else in the background."""

import logging
import threading

from celery import shared_task
from django import db
from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.http import Http404
from django.utils import timezone
from kombu.exceptions import OperationalError

from sisapp.core.errors import Refused
from sisapp.exchange.models import Upload
from sisapp.exchange.reading.base import Fault, Options
from sisapp.exchange.services.columns import file_resources
from sisapp.exchange.services.importing import import_file
from sisapp.exchange.services.summary import FileRefused, ImportSummary
from sisapp.register.access import enter

AT_ONCE_BYTES = 100_000
logger = logging.getLogger(__name__)


def start(upload: Upload, state: Upload.State) -> None:
    """Begin checking or saving. Of two clicks on one button, only the first does anything."""
    same = Upload.objects.filter(pk=upload.pk, state=upload.state, started=upload.started)
    if not same.update(state=state, step=0, started=timezone.now(), options=upload.options):
        return
    if len(upload.content) <= AT_ONCE_BYTES:
        run_upload(str(upload.pk))
        return
    if settings.REDIS_URL:
        try:
            run_upload.delay(str(upload.pk))
            return
        except OperationalError:
            logger.warning("The broker is down, so this process runs the import.")
    threading.Thread(target=_in_thread, args=[str(upload.pk)], daemon=True).start()


def _in_thread(upload_id: str) -> None:
    try:
        run_upload(upload_id)
    finally:
        db.connection.close()


@shared_task
def run_upload(upload_id: str) -> None:
    row = Upload.objects.filter(pk=upload_id)
    # A message that is delivered twice finds the work taken.
    if not row.filter(state__in=[Upload.State.CHECKING, Upload.State.SAVING], step=0).update(
        step=1
    ):
        return
    upload = row.get()
    row = row.filter(started=upload.started)
    try:
        facility, actor = enter(upload.user, upload.facility.code, "import")
        summary = import_file(
            facility=facility,
            actor=actor,
            resource=file_resources()[upload.kind],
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
    done = (
        {"state": Upload.State.SAVED, "content": b""}
        if summary.saved
        else {"state": Upload.State.CHECKED}
    )
    row.update(report=summary.as_json(), **done)
