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


class Tests(RecordResource[ProofTest]):
    model = ProofTest
    singular, plural, prefix = "test", "tests", "T"
    adding = "Record tests"
    filters, table = TestFilters, TestTable
    tab = Tab("tests", "Tests", 0)
    empty = "No tests yet. Record one, or import them, to see what falls due."
    columns = (
        "reference", "tag", "date", "kind", "result", "response_seconds", "leak_test",
        "description", *VOIDING,
    )  # fmt: skip
    derived = ("limit_seconds", "failed", "failure")
    carried = ("limit_seconds", "failure")
    not_in_details = ("failed",)

    def state(self, record: ProofTest) -> State:
        if record.slow:
            return State("bad", "Too slow")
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
            test.failed = test.result == ProofTest.Result.FAIL or test.slow
            if draft.old is None and (report := test.failure):
                settled = report.is_du or report.decided or report.voided
                if not settled or report.tag_id != test.tag_id:
                    test.failure = None  # It is linked as any other new test is.

    def follow(self, change: Change, drafts: list[Draft[ProofTest]]) -> None:
        Linker(change).after_tests(drafts)


TESTS = Tests()
