"""The rules for proof tests and partial tests."""

from sisapp.records.filters import TestFilters
from sisapp.records.models import ProofTest
from sisapp.records.resources.base import VOIDING, RecordResource
from sisapp.records.services.linking import Linker
from sisapp.records.tables.base import State
from sisapp.records.tables.tests import TestTable
from sisapp.register.changes import Change
from sisapp.register.navigation import Tab
from sisapp.register.resources import Batch, Draft

PASS, FAIL = ProofTest.Result.PASS.value, ProofTest.Result.FAIL.value


class Tests(RecordResource[ProofTest]):
    model = ProofTest
    singular, plural, prefix = "test", "tests", "T"
    adding = "Record tests"
    filters, table = TestFilters, TestTable
    tab = Tab("tests", "Tests", 0)
    empty = "No tests yet. Record one, or import them, to see what falls due."
    columns = (
        "reference", "tag", "date", "kind", "result", "response_seconds", "leak_test",
        "as_found", "as_left", "tester", "instruments", "description", *VOIDING,
    )  # fmt: skip
    derived = ("limit_seconds", "failed", "failure")
    carried = ("limit_seconds", "failure")
    not_in_details = ("failed",)

    def state(self, record: ProofTest) -> State:
        if record.slow:
            return State("bad", "Too slow")
        if record.mended:
            return State("warn", "Failed, mended")
        return State("bad", "Failed") if record.failed else State("good", "Passed")

    def check(self, batch: Batch[ProofTest]) -> None:
        super().check(batch)
        for draft in batch.drafts:
            test = draft.new
            # A limit that changes later does not judge old tests anew when they are sent again.
            unjudged = draft.old is None and test.limit_seconds is None
            if unjudged or draft.changes("tag_id", "response_seconds"):
                timed = test.response_seconds is not None
                test.limit_seconds = test.tag.response_limit if timed else None
            _set_result(draft)
            test.failed = test.result == FAIL or test.slow
            if draft.old is None and (report := test.failure):
                settled = report.is_du or report.decided or report.voided
                if not settled or report.tag_id != test.tag_id:
                    test.failure = None  # It is linked as any other new test is.

    def follow(self, change: Change, drafts: list[Draft[ProofTest]]) -> None:
        Linker(change).after_tests(drafts)


def _set_result(draft: Draft[ProofTest]) -> None:
    """A fail in any of the three columns makes the result fail.

    Many logs give as found Fail, as left Pass and result Pass for a tag that was mended at once.
    """
    test = draft.new
    if test.as_found and "result" not in draft.row and draft.changes("as_found", "as_left"):
        test.result = ""  # The stored result followed from what is being corrected.
    if not (test.result or test.as_found):
        draft.refuse("result", "Is required, unless the result as found is given.")
    test.result = FAIL if FAIL in (test.result, test.as_found, test.as_left) else PASS


TESTS = Tests()
