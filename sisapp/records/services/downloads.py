"""Sending an attachment so that no browser runs it, whatever it holds or is called."""

from django.http import Http404, HttpResponse
from django.utils.http import content_disposition_header

from sisapp.records.models import AttachedFile, Attachment
from sisapp.records.services.attachments import owners
from sisapp.register.inputs import by_key
from sisapp.register.models import Entry, Facility


def attachment_or_404(facility: Facility, reference: str) -> Attachment:
    return by_key(Attachment.objects.filter(facility=facility, owner_id__isnull=False), reference)


def owner_or_404(facility: Facility, resource: str, key: str) -> Entry:
    if resource not in owners():
        raise Http404(f"Files can be attached to: {', '.join(sorted(owners()))}.")
    return by_key(owners()[resource]._default_manager.filter(facility=facility), key)


def download(attachment: Attachment) -> HttpResponse:
    """A photo is shown. Any other file is saved, as bytes of no known type."""
    content = AttachedFile.objects.get(attachment=attachment).content
    disposition = content_disposition_header(not attachment.image_type, attachment.name)
    return HttpResponse(
        bytes(content),
        content_type=attachment.image_type or "application/octet-stream",
        headers={
            "Content-Disposition": disposition,
            "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; sandbox",
            "X-Content-Type-Options": "nosniff",
            "Cache-Control": "private, no-cache",
        },
    )
