"""Short ways to move the example plant."""

import io
from datetime import date

from django.core.management import call_command

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.followup.models.revisions import CHECKLIST
from sisapp.followup.revisions.services import raise_revision
from sisapp.records.resources import FAILURES

TODAY = date(2025, 12, 31)
API = "/api/v1/facilities/NORTH"


def fail(facility, tag, day, mode="FTC", **more):
    """A DU failure."""
    row = {"reference": f"{tag}/{day}", "tag": tag, "date": day, "failure_mode": mode, **more}
    return FAILURES.save_one(facility=facility, actor=COMMAND_LINE, row=row)


def raised(facility, actor, schedules, **more):
    values = {"title": "New intervals", "reason": "Experience", "checklist": CHECKLIST, **more}
    return raise_revision(facility=facility, actor=actor, schedules=schedules, **values)


def command(*arguments):
    """What a command prints for facility NORTH."""
    printed = io.StringIO()
    call_command(*map(str, arguments), "--facility", "NORTH", stdout=printed)
    return printed.getvalue()
