"""Noticing that a facility's tags are much older than its records."""

from datetime import timedelta

from django.db.models import Min

from calc.followup import Plant
from calc.followup.schedule import due_date
from sisapp.followup.status.shapes import RecordGap
from sisapp.records.models import FailureReport, ProofTest
from sisapp.register.models import Facility

# sisapp's choice: a plant that has kept records from its start has its first one sooner.
LONG_BEFORE = timedelta(days=730)


def gap_before_records(facility: Facility, plant: Plant) -> RecordGap | None:
    """Tags installed over two years, and over one interval, before the first report or test."""
    if plant.settings.records_from:
        return None
    firsts = (
        model.objects.filter(facility=facility, voided=False, date__lte=plant.as_of).aggregate(
            first=Min("date")
        )["first"]
        for model in (FailureReport, ProofTest)
    )
    if not (first := min(filter(None, firsts), default=None)):
        return None
    installed = [
        tag.installed
        for tag in plant.tags.values()
        if first - tag.installed > LONG_BEFORE
        and not (tag.design and first <= due_date(tag.installed, tag.design.test_months))
    ]
    return RecordGap(len(installed), min(installed), first) if installed else None
