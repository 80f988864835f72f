"""Telling whether an issued follow-up report is still as it was issued.

The audit row of its issue holds its details and a hash of each of its three parts. For a report
from 1.0.0, the upgrade added a row to the site's own trail with what that row lacked.
"""

import hashlib
import json
from collections.abc import Collection, Iterator

from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import Q

from sisapp.accounts.models import AuditEntry
from sisapp.followup.models import Report
from sisapp.register.models import Facility

# By field: the name of its hash in the audit row, and the part's name for people.
PARTS = {
    "html": ("html_sha256", "pages"),
    "workbook": ("workbook_sha256", "workbook"),
    "data": ("sha256", "data file"),
}


def seal_of(report: Report, parts: Collection[str] = tuple(PARTS)) -> dict[str, object]:
    details = {name: getattr(report, name) for name in Report.SEALED}
    seal = json.loads(json.dumps(details, cls=DjangoJSONEncoder))
    for part in parts:
        content = getattr(report, part)
        content = content.encode() if isinstance(content, str) else content
        seal[PARTS[part][0]] = hashlib.sha256(content).hexdigest()
    return seal


def altered_in(report: Report, parts: Collection[str] = tuple(PARTS)) -> str:
    """What differs from the audit trail, in words, of the report's details and these parts."""
    code = report.facility.code
    rows = AuditEntry.objects.filter(
        Q(facility=code, kind=Report.RESOURCE, key=str(report), action="issued")
        | Q(facility="", kind=Report.RESOURCE, key=f"{code} {report}", action="sealed")
    )
    # Where two rows differ, the earlier one holds.
    sealed = {name: value for row in rows.order_by("-id") for name, value in _after(row).items()}
    words = dict(PARTS.values())
    differing = {
        name for name, value in seal_of(report, parts).items() if sealed.get(name) != value
    }
    if report.sha256 != sealed.get("sha256"):
        differing.add("sha256")
    return ", ".join(sorted({words.get(name, "details") for name in differing}))


def _after(row: AuditEntry) -> dict[str, object]:
    return row.after if isinstance(row.after, dict) else {}


def report_faults(facility: Facility) -> Iterator[str]:
    present = set()
    for report in facility.report_set.order_by("id").iterator(1):
        present.add(str(report))
        if altered := altered_in(report):
            yield f"Follow-up report {report} of {facility} was altered in its {altered}."
    issued = AuditEntry.objects.filter(
        facility=facility.code, kind=Report.RESOURCE, action="issued"
    )
    for reference in sorted(set(issued.values_list("key", flat=True)) - present):
        yield f"Follow-up report {reference} of {facility} was issued, and is missing."
