"""One failure report for each failed test, in whatever order the two arrive.

A failed test links to the report of its tag and day. Where there is none it raises a stand-in,
which counts as DU until the real report replaces it or an engineer decides. Nothing here drops a
DU: what might is put in the review queue.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from functools import cached_property
from itertools import count
from typing import Any

from django.db.models import QuerySet

from sisapp.records.models import FailureClass, FailureReport, Heard, ProofTest
from sisapp.records.services.classes import Modes
from sisapp.records.services.editing import editing
from sisapp.records.services.moves import must_stay
from sisapp.register.changes import Change
from sisapp.register.models import DetectionMethod, FailureMode
from sisapp.register.models.facility import fold
from sisapp.register.resources import Draft

FINDINGS = {"cause": "", "systematic": False, "common_cause": False}
Source = FailureReport.Source
Place = tuple[int, date]


def _place(record: FailureReport | ProofTest) -> Place:
    return record.tag_id, record.date


def _of_tags(rows: QuerySet[Any], tag_ids: set[int]) -> QuerySet[Any]:
    """The rows of these tags. With more tags than one query can name, all the facility's rows."""
    return rows.filter(tag_id__in=tag_ids) if len(tag_ids) <= 5000 else rows


class Linker:
    """Links tests and failure reports inside one change.

    It edits the records of the caller's drafts, not fresh copies from the database. So the records
    that `Resource.save` returns already show their links and classes.
    """

    def __init__(self, change: Change) -> None:
        self.change, self.modes = change, Modes()
        self.all_reports = FailureReport.objects.filter(facility=change.facility)
        self.reports: dict[int, FailureReport] = {}
        self.tests: dict[int, ProofTest] = {}
        self.at: dict[Place, list[FailureReport]] = defaultdict(list)

    @cached_property
    def delayed_operation(self) -> FailureMode | None:
        return FailureMode.objects.filter(code="DOP").first()

    @cached_property
    def functional_test(self) -> DetectionMethod | None:
        return DetectionMethod.objects.filter(code=DetectionMethod.Code.TEST).first()

    def after_tests(self, drafts: list[Draft[ProofTest]]) -> None:
        self.tests = {draft.new.pk: draft.new for draft in drafts}
        changed = [
            d for d in drafts if not d.old or d.changes("tag_id", "date", "failed", "voided")
        ]
        for draft in changed:
            if draft.old and draft.new.failure:
                self._follow_correction(draft.new, draft.old, draft.new.failure)
        failed = [draft.new for draft in changed if draft.new.needs_report]
        self._link_all(failed, new={draft.new.pk for draft in changed if draft.old is None})

    def after_reports(self, drafts: list[Draft[FailureReport]]) -> None:
        self.reports = {draft.new.pk: draft.new for draft in drafts}
        changed = [
            d for d in drafts if not d.old or d.changes("tag_id", "date", "counted_as", "voided")
        ]
        places = {_place(report) for d in changed for report in (d.new, d.old) if report}
        failed = ProofTest.objects.filter(facility=self.change.facility, failed=True, voided=False)
        near = _of_tags(failed, {tag for tag, _ in places})
        if not near.exists():  # As for most reports. Asking this is far quicker than the join.
            return
        self.tests = {
            test.pk: test
            for test in near.select_related("tag__type", "failure").order_by("id")
            if _place(test) in places or (test.failure and _place(test.failure) in places)
        }
        self._link_all(list(self.tests.values()), new=set())

    def void_duplicate(self, duplicate: FailureReport, kept: FailureReport, reason: str) -> None:
        """`kept` takes over the duplicate's tests, mode, wait for repair, marks and DU class."""
        with editing(self.change, kept, "changed", f"Takes the place of {duplicate}."):
            if not kept.failure_mode:
                kept.failure_mode = duplicate.failure_mode
                self.modes.classify(kept)
            _take_repair(kept, duplicate)
            kept.systematic |= duplicate.systematic
            kept.common_cause |= duplicate.common_cause
            if duplicate.is_du and not kept.is_du:
                _hold(kept, f"It replaces {duplicate}, which counted as DU.", duplicate.from_test)
        with editing(self.change, duplicate, "voided"):
            duplicate.voided, duplicate.void_reason = True, reason
        for test in duplicate.tests.all():
            self._attach(self.tests.get(test.pk, test), kept)

    def _follow_correction(self, test: ProofTest, old: ProofTest, report: FailureReport) -> None:
        moved = _place(test) != _place(report) and (
            _place(test) != _place(old) or not old.needs_report
        )
        if report.voided:
            if test.needs_report and (not old.needs_report or test.tag_id != report.tag_id):
                self._attach(test, None)  # What was voided was not this failure.
            return
        with editing(self.change, report, "changed", f"Test {test} changed."):
            if not test.needs_report:
                if old.needs_report:
                    what = "voided" if test.voided else "corrected to a pass"
                    report.ask_review(f"Test {test} was {what}. Void this if nothing failed.")
                return
            if moved:
                was = f"{report.tag} on {report.date}"
                others = report.tests.filter(failed=True, voided=False)
                alone = not others.exclude(tag=test.tag, date=test.date).exists()
                stays = must_stay(self.change, report, test.tag, test.date)
                if report.from_test and alone and not stays:
                    self._move(report, test)
                report.ask_review(f"Test {test} is now of {test.tag} on {test.date}, not {was}.")
            if not old.needs_report and test.tag_id == report.tag_id and not report.is_du:
                _hold(report, f"Test {test} failed.")

    def _move(self, report: FailureReport, test: ProofTest) -> None:
        report.tag, report.date = test.tag, test.date
        report.repaired = report.repaired and max(report.repaired, test.date)
        self._classify(report)

    def _classify(self, report: FailureReport) -> None:
        """A stand-in keeps only a mode that its unit's group has."""
        if not self.modes.fits(report):
            report.failure_mode = None
        self.modes.classify(report)

    def _link_all(self, tests: Sequence[ProofTest], new: set[int]) -> None:
        if not tests:
            return
        places = {_place(record) for test in tests for record in (test, test.failure) if record}
        days = [day for _, day in places]
        rows = self.all_reports.filter(date__range=(min(days), max(days)))
        near = _of_tags(rows, {tag for tag, _ in places}).values_list("pk", "tag_id", "date")
        wanted = [pk for pk, tag, day in near if (tag, day) in places and pk not in self.reports]
        links = ("tag__type", "failure_mode", "detection")
        self.reports |= self.all_reports.select_related(*links).in_bulk(wanted)
        for report in self.reports.values():
            self.at[_place(report)].append(report)
        for test in tests:
            self._link(test, is_new=test.pk in new)

    def _link(self, test: ProofTest, *, is_new: bool) -> None:
        held = self.reports.get(test.failure_id or 0)
        if held is None or held.tag_id != test.tag_id:
            report = _best(self.at[_place(test)]) or self._stand_in(test, may_exist=is_new)
            self._attach(test, report)
            if not (report.is_du or report.voided):
                with editing(self.change, report, "changed"):
                    _hold(report, f"Test {test} of the same tag and day failed.")
            return
        near = self.at[_place(held)]
        # Giving way to a report of the test's new day would move the failure as well.
        if not must_stay(self.change, held, test.tag, test.date):
            near = [*self.at[_place(test)], *near]
        other = _best(report for report in near if report is not held)
        if other is None:
            return
        if held.voided:
            if other.is_du:
                self._attach(test, other)
        elif held.from_test:
            # A stand-in with a mode of its own is not replaced by a harmless finding in another.
            if (
                other.is_du
                or other.failure_mode_id in (None, held.failure_mode_id)
                or (held.failure_mode_id is None)
            ):
                self._replace(held, other)
        elif other.is_du and held.classified_by == Source.TEST:
            self._hand_over(held, other)

    def _hand_over(self, held: FailureReport, other: FailureReport) -> None:
        """Move the failed tests to `other`, if `held` counted as DU only because of those tests."""
        if held.suggested_class == FailureClass.DU or held.has_heard(Heard.CLASS, FailureClass.DU):
            return
        with editing(self.change, held, "changed"):
            held.classification = held.classified_by = ""
            self.modes.classify(held)
            held.ask_review(f"The failed test now counts through {other} instead.")
        for test in held.tests.all():
            self._attach(self.tests.get(test.pk, test), other)

    def _replace(self, stand_in: FailureReport, report: FailureReport) -> None:
        if (stand_in.reviewed, stand_in.decided) > (report.reviewed, report.decided):
            with editing(self.change, report, "changed", f"The decision on {stand_in} stands."):
                own = report.counted_as
                decision = ("classification", "counted_as", "classified_by", "review_reason")
                for name in (*decision, "needs_review", "review_note", *FINDINGS):
                    setattr(report, name, getattr(stand_in, name))
                if own not in ("", report.counted_as):
                    report.ask_review(f"By itself it is {own}. The class comes from {stand_in}.")
        self.void_duplicate(stand_in, report, f"Replaced by failure report {report}.")

    def _attach(self, test: ProofTest, report: FailureReport | None) -> None:
        with editing(self.change, test, "linked"):
            test.failure = report

    def _stand_in(self, test: ProofTest, *, may_exist: bool) -> FailureReport:
        """Raise a failure report for a test that has none.

        With `may_exist`, take an unlinked report that has the stand-in's reference, tag and day.
        An export of failure reports holds stand-ins, and may be imported before its tests.
        """
        for number in count(1):
            reference = f"{test.reference[:92]}-F{number if number > 1 else ''}"
            taken = self.all_reports.filter(folded_key=fold(reference)).first()
            if taken is None:
                break
            if may_exist and _place(taken) == _place(test) and not taken.tests.exists():
                return self.reports.setdefault(taken.pk, taken)
        what = (
            "failed as left only" if (test.as_found, test.as_left) == ("pass", "fail") else "failed"
        )
        if test.slow:
            what = f"took {test.response_seconds:g} s, and the limit is {test.limit_seconds:g} s"
        report = FailureReport(
            facility=self.change.facility,
            reference=reference,
            folded_key=fold(reference),
            tag=test.tag,
            date=test.date,
            failure_mode=self.delayed_operation if test.slow else None,
            detection=self.functional_test,
            description=f"Test {test} {what}. {test.description}".strip()[:5000],
            from_test=True,
        )
        with editing(self.change, report, "added", f"Raised by test {test}."):
            report.hold_as_du(Source.TEST)
            self._classify(report)
        self.reports[report.pk] = report
        self.at[_place(report)].append(report)
        return report


def _best(reports: Iterable[FailureReport]) -> FailureReport | None:
    live = (report for report in reports if not report.voided)
    return min(live, key=lambda r: (not r.is_du, r.from_test, r.pk), default=None)


def _take_repair(kept: FailureReport, duplicate: FailureReport) -> None:
    """A repair from before the duplicate was found has not mended what the duplicate saw."""
    failed_later = duplicate.date > (kept.repaired or kept.date) and (
        duplicate.awaiting_repair
        or duplicate.repaired
        or duplicate.tests.filter(failed=True, voided=False).exists()
    )
    if kept.awaiting_repair or (kept.repaired and not failed_later):
        return
    if failed_later or duplicate.awaiting_repair is not None:
        kept.awaiting_repair = duplicate.awaiting_repair
    kept.repaired = duplicate.repaired and max(duplicate.repaired, kept.date)


def _hold(report: FailureReport, note: str, by_test: bool = True) -> None:
    """An engineer's class stands. Any other gives way to DU until an engineer has looked."""
    if not report.decided:
        report.hold_as_du(Source.TEST if by_test else Source.REPORTER)
    report.ask_review(note)
