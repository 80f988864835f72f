import pytest

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.records.models import FailureReport
from sisapp.records.resources import FAILURES
from sisapp.register.resources import TAGS
from tests.register.test_editing_many import VALVE, opened

BULK = "/f/NORTH/bulk/failures"


@pytest.fixture
def engineer(facility, client_as):
    TAGS.save_one(facility=facility, actor=COMMAND_LINE, row=VALVE | {"tag": "XV-1"})
    modes = {"F1": "ELU", "F2": "FTC", "F3": "ELU"}
    rows = [
        {"reference": key, "tag": "XV-1", "date": "2024-01-01", "failure_mode": mode}
        for key, mode in modes.items()
    ]
    FAILURES.save(facility=facility, actor=COMMAND_LINE, rows=rows)
    return client_as("engineer")


def those(**state):
    return sorted(map(str, FailureReport.objects.filter(**state)))


def test_voiding_many_names_each_du_failure_first(engineer, client_as):
    address = f"{BULK}/void/?tick=F1&tick=F2"
    assert "will stop counting: F2." in engineer.get(address).text
    assert client_as("reporter").post(address, {"reason": "Twice"}).status_code == 403
    opened(engineer, address)(reason="Twice")
    assert those(voided=True, void_reason="Twice") == ["F1", "F2"]


def test_reviewing_all_that_match_confirms_each_class(engineer):
    opened(engineer, f"{BULK}/review/?all=1&counted_as=NA")()
    assert those(needs_review=False, counted_as="NA", classified_by="review") == ["F1", "F3"]


def test_reviewing_many_takes_no_du_away_without_a_reason(engineer):
    answer = opened(engineer, f"{BULK}/review/?all=1")(classification="NA")
    assert "F2: Say why it is not DU." in answer.text
    assert those(needs_review=True) == ["F1", "F2", "F3"]
