from datetime import timedelta

import pytest
from django.utils import timezone

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.followup.models.revisions import CHECKLIST, Revision
from sisapp.followup.revisions.services import raise_revision
from sisapp.records.resources import BYPASSES, DEMANDS, FAILURES, OUTAGES, TESTS
from sisapp.studies.saved.services import STUDIES
from sisapp.studies.saved.techniques import TECHNIQUES
from tests.database_fixtures import write_once
from tests.pages.field_work import add_field_work

TAG, SIF, TYPE = "27-XSV-0010", "SIF-007", "Shutdown valve"


@pytest.fixture
def records(plant, actor):
    """One of each kind of record, a study of each kind, and a revision, which is returned."""
    write_once(lambda: add_records(plant, actor("engineer")))
    plant.refresh_from_db()
    return Revision.objects.get()


def add_records(plant, engineer):
    def save(kind, /, **row):
        kind.save(facility=plant, actor=COMMAND_LINE, rows=[{"reference": "R-1", **row}])

    day, text = "2025-03-04", "Invented, and long enough to need a second line. " * 3
    save(FAILURES, tag=TAG, date=day, failure_mode="FTC", description=text)
    for reference, days_ago in ("R-1", 300), ("R-2", 55):
        tested = timezone.localdate() - timedelta(days_ago)
        save(TESTS, reference=reference, tag=TAG, date=tested, kind="full", result="pass")
    save(DEMANDS, sif=SIF, date=day, description=text)
    save(BYPASSES, tag=TAG, date=day, reason=text, compensating_measure=text, expires=day)
    save(OUTAGES, tag=TAG, date=day, ended="2025-03-05")
    add_field_work(plant, "R-1", TAG, text)
    for name, technique in TECHNIQUES.items():
        for _, title, inputs in list(technique.examples())[:1]:
            save(STUDIES, reference=name, kind=name, title=title, inputs=inputs)
    raise_revision(
        facility=plant,
        actor=engineer,
        schedules={TAG: 3},
        title="Test a valve more often",
        reason=text,
        checklist=CHECKLIST,
    )
