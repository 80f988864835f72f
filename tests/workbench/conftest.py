import pytest
from django.utils import timezone

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.followup.status.services import refresh
from sisapp.register.resources import SIFS, TAGS
from tests.database_fixtures import write_once


@pytest.fixture
def valves(facility):
    """Two new valves of 1.9e-6 per hour. A is 1oo2 and misses 4e-4; B is XV-1 alone, at SIL 2."""
    new = {"type": "Shutdown valve", "installed": timezone.localdate(), "test_months": 12}
    tags = [{"tag": f"XV-{n}", **new} for n in "12"]
    pair = {"subsystem": "final", "voting": "1oo2", "channels": [["XV-1"], ["XV-2"]]}
    one = {"subsystem": "final", "voting": "1oo1", "channels": [["XV-1"]]}
    rows = [
        {"sif": "A", "name": "Pair", "sil_target": 3, "pfd_target": 4e-4, "groups": [pair]},
        {"sif": "B", "name": "Single", "sil_target": 2, "groups": [one]},
    ]

    def write():
        TAGS.save(facility=facility, actor=COMMAND_LINE, rows=tags)
        SIFS.save(facility=facility, actor=COMMAND_LINE, rows=rows)
        refresh(facility)

    write_once(write)
    facility.refresh_from_db()
    return facility
