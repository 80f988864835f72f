from datetime import date

import pytest

from sisapp.followup.reports.facts import gather
from sisapp.followup.reports.proof_tests import rnnp
from sisapp.register.models import DetectionMethod
from sisapp.register.resources import TAGS


@pytest.fixture(autouse=True)
def _renamed(db):
    DetectionMethod.objects.filter(name="Functional test").update(name="Proof test")


def test_a_failed_test_is_still_what_found_its_failure(desk):
    assert desk.test().failure.detection.name == "Proof test"


def test_a_system_can_go_on_sending_the_original_name(desk):
    assert desk.report(detection="Functional test").detection.name == "Proof test"


def test_the_follow_up_report_still_warns_of_a_failure_that_rnnp_would_miss(desk):
    TAGS.save_one(**desk.by("engineer"), row={"tag": "XV-1", "rnnp_category": "riser ESDV"})
    desk.report(detection="Proof test")
    section = rnnp(gather(desk.facility, date(2025, 1, 1), date(2025, 12, 31)))
    assert "so they are not counted: N1." in repr(section)
