"""The rules for failure reports: which class counts, and who may decide it."""

import django_filters

from calc.followup.classification import suggest
from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role
from sisapp.core.lists import Search
from sisapp.records.kinds.base import VOIDING, RecordFilters, RecordKind
from sisapp.records.models import FailureClass, FailureReport
from sisapp.register.filters import KeyFilter, TypeFilter
from sisapp.register.kinds import Batch, Draft
from sisapp.register.models import GroupMode

Source = FailureReport.Source
DU = FailureClass.DU
_FINDINGS = {"cause": "", "systematic": False, "common_cause": False}
_FACTS = ("tag_id", "date", "failure_mode_id", "detection_id")


class FailureFilters(RecordFilters):
    search = Search("reference", "tag__tag", "description")
    tag = KeyFilter("tag", label="Tag")
    type = TypeFilter("tag__type")
    counted_as = django_filters.ChoiceFilter(choices=FailureClass.choices, label="Class")
    needs_review = django_filters.BooleanFilter(label="Needs review")


class Failures(RecordKind[FailureReport]):
    model = FailureReport
    singular, plural, prefix = "failure report", "failure reports", "F"
    filters = FailureFilters
    columns = (
        "reference", "tag", "date", "failure_mode", "detection", "classification", "description",
        "awaiting_repair", "repaired", *_FINDINGS, *VOIDING,
    )  # fmt: skip
    derived = (
        "suggested_class", "counted_as", "classified_by", "needs_review", "review_note",
        "review_reason",
    )  # fmt: skip
    later_dates = ("repaired",)

    def check(self, batch: Batch[FailureReport]) -> None:
        super().check(batch)
        modes = GroupMode.objects.values_list("group_id", "mode_id", "severity")
        severities = {(group, mode): severity for group, mode, severity in modes}
        for draft in batch.drafts:
            report = draft.new
            _keep_findings(draft, batch.actor)
            report.awaiting_repair = report.awaiting_repair and not report.repaired
            report.suggested_class = ""
            if report.failure_mode_id:
                severity = severities.get((report.tag.type.group_id, report.failure_mode_id))
                if severity is None:
                    _refuse_mode(draft)
                    continue
                detected = bool(report.detection and report.detection.detected)
                report.suggested_class = suggest(severity, detected)
            _classify(draft, batch.actor)


def _refuse_mode(draft: Draft[FailureReport]) -> None:
    group = draft.new.tag.type.group
    codes = ", ".join(group.modes.values_list("mode__code", flat=True))
    draft.refuse(
        "failure_mode",
        f"{draft.new.failure_mode} is not a mode of {group.name.lower()}: use {codes}.",
    )


def _keep_findings(draft: Draft[FailureReport], actor: Actor) -> None:
    """Findings are an engineer's to set, and once reviewed they change only in review."""
    report, old = draft.new, draft.old
    reviewed = old is not None and old.classified_by == Source.REVIEW
    if old and reviewed:
        report.failure_mode = report.failure_mode or old.failure_mode
        report.detection = report.detection or old.detection
    for name, blank in _FINDINGS.items():
        held, given = getattr(old, name, blank), getattr(report, name)
        if reviewed or given in (held, blank):
            setattr(report, name, held)
        elif not actor.can(Role.ENGINEER):
            draft.refuse(name, "Is set by an engineer, in review.")


def _classify(draft: Draft[FailureReport], actor: Actor) -> None:
    report, old = draft.new, draft.old
    given, report.classification = report.classification, old.classification if old else ""
    engineer, reviewed = actor.can(Role.ENGINEER), report.classified_by == Source.REVIEW
    decided = reviewed or report.classified_by == Source.ENGINEER

    if decided and draft.changes(*_FACTS):
        _ask_review(report, "The report changed after its class was decided.")
    if given and given != report.classification and not reviewed:
        if engineer:
            report.classification, report.classified_by = given, Source.ENGINEER
            report.needs_review, report.review_note = False, ""
        elif given == DU and not decided:
            report.classification, report.classified_by = DU, Source.REPORTER
        elif given != (report.classification or report.suggested_class):
            _ask_review(report, f"The reporter gave the class {given}.")

    # Whichever way a reporter would take a DU away, it stays until an engineer agrees.
    was_du = old is not None and old.counted_as == DU and not old.voided
    if was_du and not engineer and DU not in (report.classification or report.suggested_class):
        report.classification, report.classified_by = DU, Source.REPORTER
        _ask_review(report, "A reporter's correction would take DU away.")
    if report.voided and old and not old.voided and (reviewed or (was_du and not engineer)):
        _ask_review(report, f"Voiding was asked for. {report.void_reason}"[:300].strip())
        report.voided, report.void_reason = False, ""
    report.counted_as = report.classification or report.suggested_class


def _ask_review(report: FailureReport, note: str) -> None:
    """A request that review has already answered is not raised again by sending it again."""
    if note != report.review_note or note.startswith("The report changed"):
        report.needs_review, report.review_note = True, note


FAILURES = Failures()
