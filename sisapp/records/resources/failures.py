"""The rules for failure reports: which class counts, and who may decide it."""

from collections.abc import Mapping

from sisapp.accounts.audit import Actor
from sisapp.core.errors import Refused
from sisapp.records.filters import FailureFilters
from sisapp.records.models import FailureClass, FailureReport, Heard
from sisapp.records.models.failures import MOVE_ASKED
from sisapp.records.resources.base import VOIDING, Ending, RecordResource
from sisapp.records.resources.files import FailureFiles
from sisapp.records.services.actions import raising_address
from sisapp.records.services.classes import Modes, not_in_group
from sisapp.records.services.editing import editing
from sisapp.records.services.linking import FINDINGS, Linker
from sisapp.records.services.moves import must_stay
from sisapp.records.tables.base import State
from sisapp.records.tables.failures import FailureTable
from sisapp.register.changes import Change
from sisapp.register.navigation import Tab
from sisapp.register.resources import Batch, Draft

Source = FailureReport.Source
DU = FailureClass.DU
_FACTS = ("tag_id", "date", "failure_mode_id", "detection_id")
_TONES = {"DU": "bad", "DD": "warn", "SU": "info", "SD": "info", "NA": "muted"}


class Failures(RecordResource[FailureReport]):
    model = FailureReport
    files = FailureFiles()
    singular, plural, prefix = "failure report", "failure reports", "F"
    adding = "Report a failure"
    bulk_actions = {"review": "Review", "void": "Void"}
    filters, table = FailureFilters, FailureTable
    tab = Tab("failures", "Failure reports", 0)
    empty = "No failure reports yet. Report a failure, or import your notifications."
    columns = (
        "reference", "tag", "date", "failure_mode", "detection", "classification", "description",
        "awaiting_repair", "repaired", *FINDINGS, *VOIDING,
    )  # fmt: skip
    derived = (
        "suggested_class", "counted_as", "classified_by", "needs_review", "review_note",
        "review_reason", "from_test",
    )  # fmt: skip
    carried = ("from_test",)
    hints = ("tag__tag", "failure_mode__name")
    later_dates = ("repaired",)
    ending = Ending("repaired", "Mark as repaired", "is repaired")
    voiding_help = (
        "It stops counting. From a reporter, a DU or decided report goes to review instead."
    )

    def state(self, record: FailureReport) -> State:
        return State(_TONES.get(record.counted_as, "warn"), record.counted_as or "No class")

    def can_end(self, record: FailureReport) -> bool:
        return record.needs_repair

    def page_context(self, record: FailureReport, actor: Actor) -> Mapping[str, object]:
        return {
            "raised_actions": record.actions.filter(voided=False),
            "raise_action": raising_address(record.facility, "failure", failure=record),
        }

    def check(self, batch: Batch[FailureReport]) -> None:
        super().check(batch)
        modes, actor = Modes(), batch.actor
        for draft in batch.drafts:
            report = draft.new
            _keep_facts(draft, modes, actor)
            _keep_place(draft, modes, batch.change)
            _keep_findings(draft, actor)
            report.awaiting_repair = report.awaiting_repair and not report.repaired
            if report.failure_mode_id and not modes.fits(report):
                draft.refuse("failure_mode", not_in_group(report))
                continue
            given = report.classification if "classification" in draft.row else ""
            report.classification = draft.old.classification if draft.old else ""
            modes.classify(report)
            decides = _take_class(draft, given, actor)
            if draft.old and not draft.old.voided:
                _guard_void(draft, draft.old, actor)
                if not decides:
                    _guard_correction(draft, draft.old, actor)

    def follow(self, change: Change, drafts: list[Draft[FailureReport]]) -> None:
        Linker(change).after_reports(drafts)

    def mark_void(self, change: Change, record: FailureReport, reason: str) -> None:
        if change.actor.can_engineer or not (record.is_du or record.decided):
            super().mark_void(change, record, reason)
        else:
            with editing(change, record, "changed"):
                _ask_to_void(record, reason)

    def mark_put_back(self, record: FailureReport, imported: FailureReport) -> None:
        """Forget what the file said, so that it is weighed again if the file comes back."""
        for code in FailureClass.values:
            if code != record.classification:
                record.forget(Heard.CLASS, code)
        if imported.classification != record.classification:
            record.forget(Heard.DECISION, imported.classification)
        if MOVE_ASKED in imported.review_note and MOVE_ASKED not in record.review_note:
            record.heard = [stored for stored in record.heard if stored not in record.moves_asked]
        if not record.has_heard(Heard.RESTORED):
            record.forget(Heard.VOID, "")
        if record.failure_mode_id and not record.voided and not Modes().fits(record):
            raise Refused(f"{record} cannot be put back: {not_in_group(record)}")

    def mark_restored(self, record: FailureReport) -> None:
        super().mark_restored(record)
        modes = Modes()
        if record.failure_mode_id and not modes.fits(record):
            raise Refused(f"It cannot count again: {not_in_group(record)}")
        modes.classify(record)
        record.from_test = record.from_test and record.tests.exists()
        record.hear(Heard.VOID)
        record.hear(Heard.RESTORED)
        record.ask_review("It was voided, and then restored.")


def _keep_facts(draft: Draft[FailureReport], modes: Modes, actor: Actor) -> None:
    """A blank erases no mode or method, and sending a row again does not undo review's mode.

    A person on the edit page has the reviewed mode in front of them, so their choice is new.
    """
    report, old = draft.new, draft.old
    if old is None:
        return
    if old.from_test and not old.voided and draft.changes("tag_id"):
        draft.refuse("tag", "A failed test raised this failure report. Correct the tag there.")
    report.detection = report.detection or old.detection
    replaced = report.has_heard(Heard.REPLACED_MODE, report.failure_mode)
    if not report.failure_mode or (replaced and actor.source != "page"):
        given, report.failure_mode = report.failure_mode, old.failure_mode
        if not modes.fits(report):
            report.failure_mode = given


def _keep_place(draft: Draft[FailureReport], modes: Modes, change: Change) -> None:
    """A move that has to wait for an engineer becomes a request in the review queue."""
    report, old = draft.new, draft.old
    if old is None or not must_stay(change, old, report.tag, report.date):
        return
    if report.hear(Heard.MOVE, f"{report.tag_id} {report.date}"):
        report.ask_review(
            f"{change.actor.name} {MOVE_ASKED} {report.tag} on {report.date}. "
            "It stays where it is until an engineer edits it."
        )
    report.tag, report.date = old.tag, old.date
    report.repaired = report.repaired and max(report.repaired, report.date)
    if not modes.fits(report):
        report.failure_mode = old.failure_mode


def _keep_findings(draft: Draft[FailureReport], actor: Actor) -> None:
    """Findings are an engineer's to set, and once reviewed they change only in review."""
    report = draft.new
    for name, blank in FINDINGS.items():
        held, given = getattr(draft.old, name, blank), getattr(report, name)
        if report.reviewed or given in (held, blank):
            setattr(report, name, held)
        elif not actor.can_engineer:
            draft.refuse(name, "Only an engineer can set this, in review.")


def _take_class(draft: Draft[FailureReport], given: str, actor: Actor) -> bool:
    """Apply the class that a row gives, if it may count. True if an engineer newly decided it."""
    report = draft.new
    if not given:
        return False
    first_time = report.hear(Heard.CLASS, given)
    if given == report.classification:
        return False
    if actor.can_engineer and not report.reviewed:
        again = not report.hear(Heard.DECISION, given)
        if again and report.decided and report.classification == DU:
            # An old file, most likely, from before an engineer made it DU.
            report.ask_review(f"{actor.name} gave the earlier class {given} again.")
            return False
        report.classification = report.counted_as = given
        report.classified_by = Source.ENGINEER
        report.needs_review, report.review_note = not report.failure_mode_id, ""
        return True
    if given == DU and not report.decided:
        report.hold_as_du(Source.REPORTER)
        report.needs_review = True
    elif first_time and given != report.counted_as:
        report.ask_review(
            f"{actor.name} gave the class {given}. An engineer must decide the class."
        )
    return False


def _guard_correction(draft: Draft[FailureReport], old: FailureReport, actor: Actor) -> None:
    """Save corrected facts. A decided class stays, and a DU that would be lost goes to review."""
    report = draft.new
    if old.is_du and report.counted_as != DU:
        if actor.can_engineer:
            report.ask_review(f"After a correction by {actor.name}, it no longer counts as DU.")
        else:
            report.hold_as_du(Source.REPORTER)
            report.ask_review(f"A correction by {actor.name} would stop it counting as DU.")
    elif report.decided and draft.changes(*_FACTS):
        report.ask_review("Its tag, date, mode or detection changed after its class was decided.")
    if old.is_du and draft.changes("tag_id", "date"):
        report.ask_review(f"{actor.name} moved it from {old.tag} on {old.date}.")


def _guard_void(draft: Draft[FailureReport], old: FailureReport, actor: Actor) -> None:
    report = draft.new
    if not report.voided:
        return
    counts = old.is_du or report.counted_as == DU
    settled = old.reviewed or old.has_heard(Heard.RESTORED)
    by_file = actor.source == "import"  # Nobody has looked at this report, whoever sent the file.
    if settled or (counts and by_file) or (not actor.can_engineer and (counts or old.decided)):
        reason, report.voided, report.void_reason = report.void_reason, False, ""
        if report.hear(Heard.VOID):
            _ask_to_void(report, reason)
    elif old.is_du and not report.void_reason:
        draft.refuse("void_reason", "Give a reason to void a failure report that counts as DU.")


def _ask_to_void(report: FailureReport, reason: str) -> None:
    report.ask_review(" ".join(["Somebody asked to void this failure report.", *reason.split()]))


FAILURES = Failures()
