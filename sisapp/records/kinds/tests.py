"""The rules for proof tests and partial tests."""

import django_filters

from sisapp.core.lists import Search
from sisapp.records.kinds.base import VOIDING, RecordFilters, RecordKind
from sisapp.records.models import ProofTest
from sisapp.register.filters import KeyFilter, TypeFilter


class TestFilters(RecordFilters):
    search = Search("reference", "tag__tag", "description")
    tag = KeyFilter("tag", label="Tag")
    type = TypeFilter("tag__type")
    kind = django_filters.ChoiceFilter(choices=ProofTest.Extent.choices, label="Kind")
    result = django_filters.ChoiceFilter(choices=ProofTest.Result.choices, label="Result")


class Tests(RecordKind[ProofTest]):
    model = ProofTest
    singular, plural, prefix = "test", "tests", "T"
    filters = TestFilters
    columns = (
        "reference", "tag", "date", "kind", "result", "response_seconds", "leak_test",
        "description", *VOIDING,
    )  # fmt: skip
    derived = ("failure",)


TESTS = Tests()
