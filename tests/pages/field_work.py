"""The records around a test or a failure, for the tests that try every route."""

from datetime import timedelta

from django.core.files.base import ContentFile
from django.utils.timezone import localdate

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.records.services.attachments import attach
from sisapp.records.services.starters import STARTERS
from sisapp.register.resources import RESOURCES, TAGS


def add_field_work(facility, reference, tag, text):
    """A deferral, an action, a procedure and an attachment, which is returned."""
    today, owner = localdate(), TAGS.get(facility, tag)
    deferral = {"tag": tag, "date": today, "until": today + timedelta(400)}
    procedure = {"title": text[:80], "type": str(owner.type), "coverage": 1}
    for name, row in {
        "deferrals": deferral | {"reason": text, "compensating_measure": text},
        "actions": {"title": text[:80], "date": today, "due": today, "tag": tag},
        "procedures": STARTERS["valve"].row() | procedure,
    }.items():
        rows = [row | {"reference": reference}]
        RESOURCES[name].save(facility=facility, actor=COMMAND_LINE, rows=rows)
    return attach(actor=COMMAND_LINE, owner=owner, files=[ContentFile(text.encode(), "a.txt")])[0]
