"""A file never takes a DU failure away in silence. This finds each one that it does."""

from datetime import date
from typing import NamedTuple

from django.db.models import Exists, OuterRef

from sisapp.exchange.services.summary import DuFailure
from sisapp.records.models import FailureReport, ProofTest
from sisapp.register.models import Facility


class Counted(NamedTuple):
    reference: str
    tag: str
    date: date
    population: str
    by_failed_test: bool


def counted_du(facility: Facility) -> dict[int, Counted]:
    reports = FailureReport.objects.filter(facility=facility).counted_du(date.max).order_by("id")
    failed = Exists(ProofTest.objects.filter(failure=OuterRef("pk"), failed=True))
    rows = reports.values_list("pk", "reference", "tag__tag", "date", "tag__type__type", failed)
    return {row[0]: Counted(*row[1:]) for row in rows}


def taken_away(
    before: dict[int, Counted], after: dict[int, Counted], *, retyped: bool
) -> list[DuFailure]:
    """Those of `before` that no longer count, count somewhere else, or lose their failed test.

    `retyped` says that the file could correct a tag's type. A replacement changes the type too,
    but leaves the failures with the old unit.
    """
    gone = FailureReport.objects.in_bulk(before.keys() - after.keys())
    taken = []
    for pk, old in before.items():
        if (report := gone.get(pk)) and report.voided:
            what = f"It counted as DU, and is voided. {report.void_reason}"
        elif report:
            what = f"It counted as DU, and now counts as {report.counted_as or 'nothing'}."
        elif (new := after[pk]).tag != old.tag or new.date != old.date:
            what = f"It moves from {old.tag} on {old.date} to {new.tag} on {new.date}."
        elif retyped and new.population != old.population:
            what = f"It moves with its tag from {old.population} to {new.population}."
        elif old.by_failed_test and not new.by_failed_test:
            what = "The test that found it no longer shows a failure here. It still counts as DU."
        else:
            continue
        taken.append(DuFailure(reference=old.reference, tag=old.tag, what=what.strip()))
    return taken
