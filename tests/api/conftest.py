import pytest

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.register.resources import TAGS


@pytest.fixture
def valves(facility):
    """XV-1 with its solenoid XY-1, and XV-2."""
    tag = {"type": str(facility.equipmenttype_set.first()), "installed": "2020-01-01"}
    rows = [
        tag | {"tag": "XV-1", "test_months": 12, "partial_test_months": 3, "external_id": "4711"},
        tag | {"tag": "XY-1", "parent": "XV-1"},
        tag | {"tag": "XV-2", "test_months": 6},
    ]
    return TAGS.save(facility=facility, actor=COMMAND_LINE, rows=rows).entries
