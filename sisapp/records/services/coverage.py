"""Tests whose procedure reveals less than the figures assume, so that the PFD is too low."""

from datetime import date
from typing import NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet

from sisapp.records.models import Procedure, ProcedureVersion, ProofTest
from sisapp.register.models import Facility, Tag


class WeakTest(NamedTuple):
    tag: str
    kind: str
    coverage: float
    assumed: float


def assumed_coverage(tag: Tag, kind: str, on: date | None = None) -> float:
    """Zero for a partial test that the tag's schedule takes no credit for."""
    if kind == ProofTest.Extent.FULL:
        return tag.test_coverage
    return tag.schedule(on).partial_test_coverage or 0


def _last_by_procedure(scope: Q, on: date) -> QuerySet[ProofTest]:
    """Each tag's last test of each kind, if it followed a procedure. Leak tests are left out."""
    tests = ProofTest.objects.filter(voided=False, leak_test=False, date__lte=on).order_by()
    later = tests.filter(
        Q(date__gt=OuterRef("date")) | Q(date=OuterRef("date"), coverage__gt=OuterRef("coverage")),
        tag=OuterRef("tag"),
        kind=OuterRef("kind"),
    )
    return tests.filter(scope, ~Exists(later), procedure__isnull=False, coverage__lt=1)


def weak_tests(facility: Facility, on: date) -> list[WeakTest]:
    """Of the tags in service."""
    scope = Q(procedure__in=Procedure.objects.filter(facility=facility))
    tests = _last_by_procedure(scope, on).exclude(tag__removed__lte=on).select_related("tag")
    compared = {
        WeakTest(str(t.tag), t.kind, t.coverage or 0, assumed_coverage(t.tag, t.kind, on))
        for t in tests.defer("readings").prefetch_related("tag__interval_changes")
    }
    return sorted(test for test in compared if test.coverage < test.assumed)


def tags_that_assume_more(procedure: Procedure, version: ProcedureVersion) -> list[Tag]:
    scope = procedure.type or procedure.sif
    if scope is None or version.leak_test:
        return []
    tags = scope.tags.filter(removed=None).prefetch_related("interval_changes")
    return [tag for tag in tags if assumed_coverage(tag, version.kind) > version.coverage]
