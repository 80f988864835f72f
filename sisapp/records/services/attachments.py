"""Attaching photos and documents to what a facility holds, and removing them."""

import hashlib
import re
from collections.abc import Sequence
from functools import cache
from typing import Any

from django.apps import apps
from django.core.files import File
from django.db.models import QuerySet

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role
from sisapp.core.errors import Refused
from sisapp.records.models import AttachedFile, Attachment, Record
from sisapp.register.changes import change
from sisapp.register.inputs import next_reference
from sisapp.register.models import Entry
from sisapp.register.resources import RESOURCES

# sisapp's choices: room for a phone's largest photo or a scanned certificate, and for one job.
MAX_MB, MAX_AT_ONCE, MAX_ON_ONE = 20, 10, 50
# Each format's own first bytes. Only these are shown in a page, since none can hold a script.
_PHOTOS = {
    "image/jpeg": rb"\xff\xd8\xff",
    "image/png": rb"\x89PNG\r\n\x1a\n",
    "image/gif": rb"GIF8[79]a",
    "image/webp": rb"RIFF.{4}WEBP",
}
_BESIDE_RECORDS = ("types", "tags", "sifs", "revisions", "procedures")


@cache
def owners() -> dict[str, type[Entry]]:
    """What can have attachments, by resource name."""
    entries = (model for model in apps.get_models() if issubclass(model, Entry))
    return {
        model.RESOURCE: model
        for model in entries
        if issubclass(model, Record) or model.RESOURCE in _BESIDE_RECORDS
    }


def role_for(owner: Entry) -> Role:
    """Whoever may change a thing may attach to it."""
    return RESOURCES[owner.RESOURCE].role if owner.RESOURCE in RESOURCES else Role.ENGINEER


def attachments_of(owner: Entry) -> QuerySet[Attachment]:
    own = Attachment.objects.filter(owner_resource=owner.RESOURCE, owner_id=owner.pk)
    return own.select_related("facility")


def owner_of(attachment: Attachment) -> Entry:
    return owners()[attachment.owner_resource]._default_manager.get(pk=attachment.owner_id)


def check_files(files: Sequence[File[Any]]) -> None:
    if len(files) > MAX_AT_ONCE:
        raise Refused(f"Send at most {MAX_AT_ONCE} files at a time.", "file")
    for file in files:
        if not file.size:
            raise Refused(f"“{_name(file)}” is empty.", "file")
        if file.size > MAX_MB * 10**6:
            raise Refused(f"“{_name(file)}” is over {MAX_MB} MB.", "file")


def attach(*, actor: Actor, owner: Entry, files: Sequence[File[Any]]) -> list[Attachment]:
    """Attach all of the files or none. One that is attached already counts once."""
    check_files(files)
    attached = []
    with change(owner.facility, actor, role_for(owner), affects_status=False) as current:
        held = {attachment.sha256: attachment for attachment in attachments_of(owner)}
        for file in files:
            content = file.read()
            if (digest := hashlib.sha256(content).hexdigest()) not in held:
                if len(held) >= MAX_ON_ONE:
                    raise Refused(f"{owner} can have at most {MAX_ON_ONE} attachments.", "file")
                photo = (t for t, start in _PHOTOS.items() if re.match(start, content, re.DOTALL))
                held[digest] = attachment = Attachment.objects.create(
                    facility=owner.facility,
                    **next_reference(Attachment, owner.facility, "FILE"),
                    owner_resource=owner.RESOURCE,
                    owner_id=owner.pk,
                    name=_name(file),
                    size=len(content),
                    sha256=digest,
                    image_type=next(photo, ""),
                    added_by=actor.name,
                    updated_at=current.at,
                )
                AttachedFile.objects.create(attachment=attachment, content=content)
                current.log(
                    "added", Attachment.RESOURCE, attachment, after=_audited(attachment, owner)
                )
            attached.append(held[digest])
    return attached


def remove(*, actor: Actor, attachment: Attachment, reason: str) -> None:
    """Erase the file. The audit trail keeps its name, size and checksum."""
    with change(attachment.facility, actor, Role.ENGINEER, affects_status=False) as current:
        attachment.refresh_from_db()
        if attachment.owner_id is not None:
            before = _audited(attachment, owner_of(attachment))
            AttachedFile.objects.filter(attachment=attachment).delete()
            attachment.owner_id = None
            attachment.save()
            current.log("removed", Attachment.RESOURCE, attachment, before=before, reason=reason)


def keep_attachments(instance: Entry, **kwargs: Any) -> None:
    """Receives `pre_delete`. The id could be used again, and the files would pass to its holder."""
    if attachment := attachments_of(instance).first():
        raise Refused(f"{instance} has the attachment “{attachment.name}”. Remove that first.")


def _name(file: File[Any]) -> str:
    """One line of visible text. A long name keeps its end, which says what kind of file it is."""
    return "".join(filter(str.isprintable, file.name or "")).strip()[-200:] or "file"


def _audited(attachment: Attachment, owner: Entry) -> dict[str, object]:
    return {
        "attached to": f"{owner._meta.verbose_name} {owner}",
        "name": attachment.name,
        "bytes": attachment.size,
        "SHA-256": attachment.sha256,
    }
