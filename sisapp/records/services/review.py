"""The review queue, and an engineer's decision on a failure report."""

from datetime import datetime, timedelta

from django.db.models import Case, Q, QuerySet, When

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role
from sisapp.core.errors import Refused
from sisapp.records.models import FailureClass, FailureReport, Heard
from sisapp.records.resources import FAILURES
from sisapp.records.services.classes import Modes, not_in_group
from sisapp.records.services.editing import editing
from sisapp.records.services.linking import FINDINGS, Linker
from sisapp.register.changes import change
from sisapp.register.models import Facility, FailureMode
from sisapp.register.models.facility import fold

DU = FailureClass.DU
NEARBY = timedelta(days=30)


class Outdated(Refused):
    """The report is no longer what the reviewer saw."""


def queue(facility: Facility) -> QuerySet[FailureReport]:
    """What may be a DU that is not counted comes first, then DU, DD and the rest; oldest first."""
    doubtful = Q(counted_as="") | Q(suggested_class=DU) | ~Q(review_note="")
    rank = Case(
        When(counted_as=DU, then=1),
        When(doubtful, then=0),
        When(counted_as=FailureClass.DD, then=2),
        default=3,
    )
    waiting = FAILURES.all(facility).filter(needs_review=True, voided=False)
    return waiting.order_by(rank, "date", "id")


def possible_duplicates(report: FailureReport) -> QuerySet[FailureReport]:
    days = (report.date - NEARBY, report.date + NEARBY)
    near = FailureReport.objects.filter(tag=report.tag, voided=False, date__range=days)
    return near.exclude(pk=report.pk).select_related("facility", "failure_mode")


def review(
    *,
    facility: Facility,
    actor: Actor,
    reference: str,
    seen: datetime | None = None,
    classification: str = "",
    reason: str = "",
    failure_mode: str = "",
    **findings: str | bool,
) -> FailureReport:
    """Decide the class; a blank confirms the one that counts. `seen` is its `updated_at` as read.

    `findings` are cause, systematic and common_cause. One left out keeps its value.
    """
    with change(facility, actor, Role.ENGINEER) as current:
        report, modes = _as_seen(facility, reference, seen), Modes()
        was_du = report.is_du
        with editing(current, report, "reviewed"):
            if failure_mode:
                _set_mode(report, failure_mode, modes)
            modes.classify(report)
            decided = classification or report.counted_as
            if not decided:
                raise Refused("Choose a class, or a failure mode.", "classification")
            if decided != DU and not reason.strip():
                failed_test = report.tests.filter(failed=True, voided=False).exists()
                if was_du or report.suggested_class == DU or failed_test:
                    raise Refused("Say why it is not DU.", "reason")
            report.classification = report.counted_as = decided
            report.classified_by, report.review_reason = report.Source.REVIEW, reason.strip()
            report.needs_review, report.review_note = False, ""
            for name in FINDINGS.keys() & findings.keys():
                setattr(report, name, findings[name])
    return report


def void_in_review(
    *,
    facility: Facility,
    actor: Actor,
    reference: str,
    seen: datetime | None = None,
    reason: str = "",
    duplicate_of: str = "",
) -> FailureReport:
    """Void a report: with a reason, or as the duplicate of another on the same tag."""
    with change(facility, actor, Role.ENGINEER) as current:
        report = _as_seen(facility, reference, seen)
        if not duplicate_of:
            return FAILURES.void(facility=facility, actor=actor, key=reference, reason=reason)
        others = report.tag.failures.filter(voided=False).exclude(pk=report.pk)
        if not (kept := others.filter(folded_key=fold(duplicate_of)).first()):
            raise Refused(f"Must be another failure report on {report.tag}.", "duplicate_of")
        why = FAILURES.clean_reason(f"Duplicate of {kept}. {reason}")
        Linker(current).void_duplicate(report, kept, why)
    return report


def _as_seen(facility: Facility, reference: str, seen: datetime | None) -> FailureReport:
    report = FAILURES.get(facility, reference)
    if report.voided:
        raise Outdated(f"{report} is voided, so nothing was saved.")
    if seen and seen != report.updated_at:
        raise Outdated(f"{report} changed after you read it, so nothing was saved. Look again.")
    return report


def _set_mode(report: FailureReport, name: str, modes: Modes) -> None:
    old, mode = report.failure_mode, FailureMode.lookup(report.facility, []).get(fold(name))
    if mode is None:
        raise Refused(f"Unknown failure mode “{name}”.", "failure_mode")
    report.failure_mode = mode
    if not modes.fits(report):
        raise Refused(not_in_group(report), "failure_mode")
    if old and old != mode:
        # The maintenance system still has the old mode, and will send it again.
        report.forget(Heard.REPLACED_MODE, mode)
        report.hear(Heard.REPLACED_MODE, old)
