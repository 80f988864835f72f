import pytest

from sisapp.followup.status.services import refresh
from tests.database_fixtures import write_once
from tests.studies.saved_inputs import add_two_sifs


@pytest.fixture
def two_sifs(facility):
    """Facility NORTH with the SIFs of `add_two_sifs`, and their status."""

    def write():
        add_two_sifs(facility)
        refresh(facility)

    write_once(write)
    facility.refresh_from_db()
    return facility
