"""An approver's countersignature of an issued report.

It is a row of the audit trail and nothing else, so the report stays as it was issued, and the
trail's chain of hashes protects the signature.
"""

from django.db.models import OuterRef, QuerySet, Subquery

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import AuditEntry, Role, User
from sisapp.core.errors import Refused
from sisapp.followup.models import Report
from sisapp.followup.reports.seal import PARTS, altered_in, seal_of
from sisapp.register.changes import change
from sisapp.register.inputs import cleaned_as
from sisapp.register.models import Facility

ACTION = "countersigned"


def _signatures(facility: Facility) -> QuerySet[AuditEntry]:
    return AuditEntry.objects.filter(facility=facility.code, kind=Report.RESOURCE, action=ACTION)


def with_countersignature(reports: QuerySet[Report], facility: Facility) -> QuerySet[Report]:
    """Sets `countersigned_by`, `countersigned_at` and `countersigned_note`, or None for each."""
    own = _signatures(facility).filter(key=OuterRef("reference"))
    names = {"by": "actor", "at": "at", "note": "reason"}
    values = {
        f"countersigned_{name}": Subquery(own.values(field)[:1]) for name, field in names.items()
    }
    return reports.annotate(**values)


def is_own(report: Report, actor: Actor) -> bool:
    """Whether the actor issued it, in a facility that wants a second person."""
    issuer = User.objects.filter(username=report.issued_by).first()
    return not report.facility.self_approval and actor.is_same_person(issuer, report.issued_by)


def why_not(report: Report, actor: Actor) -> str:
    """Why this approver cannot countersign the report. Blank if they can."""
    if earlier := _signatures(report.facility).filter(key=str(report)).first():
        return f"{report} is already countersigned by {earlier.actor}."
    if is_own(report, actor):
        return f"You issued {report}, so another approver must countersign it."
    if altered := altered_in(report):
        return f"{report} was altered in its {altered} after it was issued."
    return ""


def countersign(*, report: Report, actor: Actor, note: str = "") -> None:
    with change(report.facility, actor, Role.APPROVER, affects_status=False) as current:
        note = cleaned_as(Report, "conclusion", note, "note")
        if why := why_not(report, actor):
            raise Refused(why)
        seal = seal_of(report)
        hashes = {name: seal[name] for name, _ in PARTS.values()}
        current.log(ACTION, Report.RESOURCE, report, after=hashes, reason=note)
