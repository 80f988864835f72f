"""The rules for proof tests and partial tests."""

from sisapp.core.errors import Refused
from sisapp.records.filters import TestFilters
from sisapp.records.models import ProcedureVersion, ProofTest
from sisapp.records.models.replacements import type_on
from sisapp.records.resources.base import VOIDING, RecordResource
from sisapp.records.resources.files import TestFiles
from sisapp.records.services.linking import Linker
from sisapp.records.services.readings import (
    FAIL,
    PASS,
    Followed,
    steps_of,
    take_response_time,
    take_results,
)
from sisapp.records.tables.base import State
from sisapp.records.tables.tests import TestTable
from sisapp.register.changes import Change
from sisapp.register.models import Tag
from sisapp.register.models.equipment import response_limit
from sisapp.register.models.facility import in_parts
from sisapp.register.navigation import Tab
from sisapp.register.resources import Batch, Draft


class Tests(RecordResource[ProofTest]):
    model = ProofTest
    files = TestFiles()
    singular, plural, prefix = "test", "tests", "T"
    adding = "Record tests"
    filters, table = TestFilters, TestTable
    tab = Tab("tests", "Tests", 0)
    empty = "No tests yet. Record one, or import them, to see which tests are due."
    columns = (
        "reference", "tag", "date", "kind", "result", "response_seconds", "leak_test",
        "as_found", "as_left", "tester", "instruments", "procedure", "procedure_version",
        "readings", "description", *VOIDING,
    )  # fmt: skip
    derived = ("limit_seconds", "coverage", "failed", "failure")
    carried = ("limit_seconds", "coverage", "failure")
    not_in_details = ("failed", "readings", "procedure", "procedure_version", "coverage")

    def state(self, record: ProofTest) -> State:
        if record.slow:
            return State("bad", "Too slow")
        if record.mended:
            return State("warn", "Failed, repaired")
        return State("bad", "Failed") if record.failed else State("good", "Passed")

    def check(self, batch: Batch[ProofTest]) -> None:
        super().check(batch)
        followed = Followed(batch.drafts)
        for draft in batch.drafts:
            test = draft.new
            try:
                _judge(draft, followed.take_version(draft))
            except Refused as refusal:
                draft.refuse(refusal.problems[0].field or "", refusal.problems[0].message)
            if draft.old is None and (report := test.failure):
                settled = report.is_du or report.decided or report.voided
                if not settled or report.tag_id != test.tag_id:
                    test.failure = None  # It is linked as any other new test is.

    def follow(self, change: Change, drafts: list[Draft[ProofTest]]) -> None:
        Linker(change).after_tests(drafts)
        tests = (test for draft in drafts for test in (draft.old, draft.new) if test)
        for some in in_parts({test.tag_id for test in tests if not test.tag.in_operation}):
            Tag.objects.filter(pk__in=some).update(in_operation=True)


def _judge(draft: Draft[ProofTest], version: ProcedureVersion | None) -> None:
    test = draft.new
    timed = version and take_response_time(draft, version.step_list)
    # A limit that changes later does not judge old tests anew when they are sent again.
    unjudged = draft.old is None and test.limit_seconds is None
    if unjudged or draft.changes("tag_id", "response_seconds", "procedure_id", "procedure_version"):
        tag, of_type = test.tag, type_on(test.tag, test.date).response_seconds
        limit = (
            None
            if test.response_seconds is None
            else response_limit(tag.response_seconds, tag.size_inches, of_type)
        )
        test.limit_seconds = timed.within(limit).high if timed else limit
    if version and test.readings:
        take_results(draft, steps_of(test, version))
    _set_result(draft)
    test.failed = test.result == FAIL or test.slow


def _set_result(draft: Draft[ProofTest]) -> None:
    """A fail in any of the three columns makes the result fail.

    Many logs give as found Fail, as left Pass and result Pass for a tag that was mended at once.
    """
    test = draft.new
    if test.as_found and "result" not in draft.row and draft.changes("as_found", "as_left"):
        test.result = ""  # The stored result followed from what is being corrected.
    if not (test.result or test.as_found):
        raise Refused("Is required, unless the result as found is given.", "result")
    test.result = FAIL if FAIL in (test.result, test.as_found, test.as_left) else PASS


TESTS = Tests()
