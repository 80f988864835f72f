import pytest
from django.utils import timezone

from sisapp.accounts.audit import COMMAND_LINE, Actor
from sisapp.accounts.models import Role
from sisapp.records.models import FailureReport
from sisapp.records.resources import FAILURES, TESTS
from sisapp.records.services import review
from sisapp.register.resources import SIFS, TAGS
from tests.database_fixtures import write_once


@pytest.fixture
def today():
    return timezone.localdate()


@pytest.fixture
def site(facility):
    """Two 10-inch valves (20 s), a solenoid and a transmitter. SIF-1 has PT-1 and XV-1."""
    since = {"installed": "2020-01-01"}
    valve = {**since, "type": "Shutdown valve", "test_months": 12, "size_inches": 10}
    tags = [
        {**valve, "tag": "XV-1", "description": "Separator inlet"},
        {**valve, "tag": "XV-2", "partial_test_months": 3},
        {**since, "tag": "XY-1", "type": "Solenoid valve", "parent": "XV-1"},
        {**since, "tag": "PT-1", "type": "Pressure transmitter", "test_months": 6,
         "response_seconds": 2},
    ]  # fmt: skip
    groups = [
        {"subsystem": "sensor", "voting": "1oo1", "channels": [["PT-1"]]},
        {"subsystem": "final", "voting": "1oo1", "channels": [["XV-1"]]},
    ]
    sif = {"sif": "SIF-1", "name": "High pressure", "sil_target": 1, "groups": groups}

    def write():
        TAGS.save(facility=facility, actor=COMMAND_LINE, rows=tags)
        SIFS.save_one(facility=facility, actor=COMMAND_LINE, row=sif | {"demands_per_year": 0.1})

    write_once(write)
    facility.refresh_from_db()
    return facility


class Desk:
    """Sends whole rows, as a maintenance system does, and reads back what is stored."""

    REPORT = {
        "reference": "N1",
        "tag": "XV-1",
        "date": "2025-03-01",
        "failure_mode": "FTC",
        "detection": "Functional test",
    }
    TEST = {"reference": "T1", "tag": "XV-1", "date": "2025-03-01", "result": "fail"}

    def __init__(self, facility):
        self.facility = facility

    def by(self, role):
        return {"facility": self.facility, "actor": Actor(role, "api", Role(role))}

    def _save(self, kind, role, row):
        saved = kind.save_one(**self.by(role), row=row)
        stored = kind.get(self.facility, str(saved))
        assert kind.row(saved) == kind.row(stored), "The answer is not what was stored."
        return stored

    def report(self, role="reporter", **values):
        return self._save(FAILURES, role, self.REPORT | values)

    def test(self, role="reporter", **values):
        return self._save(TESTS, role, self.TEST | values)

    def review(self, reference="N1", **values):
        return review.review(**self.by("engineer"), reference=reference, **values)

    def get(self, reference="N1"):
        return FAILURES.get(self.facility, reference)

    def du(self):
        counted = FailureReport.objects.counted_du(timezone.localdate())
        return sorted(counted.values_list("reference", flat=True))

    def queue(self):
        return [str(report) for report in review.queue(self.facility)]


@pytest.fixture
def desk(site):
    return Desk(site)
