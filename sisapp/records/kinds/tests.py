"""The rules for proof tests and partial tests."""

import django_filters
from django.forms import HiddenInput

from sisapp.records.kinds.base import VOIDING, RecordFilters, RecordKind
from sisapp.records.linking import Linker
from sisapp.records.models import ProofTest
from sisapp.register.changes import Change
from sisapp.register.filters import KeyFilter, TypeFilter
from sisapp.register.kinds import Batch, Draft


class TestFilters(RecordFilters):
    tag = KeyFilter("tag", label="Tag")
    sif = KeyFilter("tag__sifs", label="SIF")
    type = TypeFilter("tag__type")
    kind = django_filters.ChoiceFilter(choices=ProofTest.Extent.choices, label="Kind")
    result = django_filters.ChoiceFilter(choices=ProofTest.Result.choices, widget=HiddenInput)
    failed = django_filters.BooleanFilter(label="Failed or slow")


class Tests(RecordKind[ProofTest]):
    model = ProofTest
    singular, plural, prefix = "test", "tests", "T"
    filters = TestFilters
    columns = (
        "reference", "tag", "date", "kind", "result", "response_seconds", "leak_test",
        "description", *VOIDING,
    )  # fmt: skip
    derived = ("limit_seconds", "failed", "failure")
    carried = ("limit_seconds", "failure")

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
