"""The follow-up report's advice on intervals, for ten valves with λ0 = 2e-6 and yearly tests.

Two DU failures in 700,800 h give the posterior Gamma(3, 1,200,800 h). With χ²(0.70; 6) = 7.231, λ70
is 3.011e-6, so the rate method allows 12 × 2/3.011 = 7.97 months. The rate in use is 2.498e-6.
"""

from datetime import timedelta

import pytest

from sisapp.followup.reports.services import draft_report
from sisapp.followup.revisions.services import approve
from tests.followup.helpers import TODAY, raised
from tests.followup.test_stories import Story, ago, build, one_each, vote

pytestmark = pytest.mark.usefixtures("go_to")


def valves(facility, **changes):
    build(facility, Story((), [], failed=one_each(6, 3, first=2), valves=10, **changes))


def advice(facility):
    lines = draft_report(facility=facility, start=ago(1), end=TODAY).recommended
    return " ".join(line.text for line in lines if line.subject == "Valve").replace("\xa0", " ")


@pytest.mark.parametrize(("target", "offered"), [(0.01, True), (0.0056, False)])
def test_partial_tests_are_offered_only_if_they_restore_what_the_shorter_interval_restores(
    facility, target, offered
):
    """The PFD is 1.09e-2 today, 5.47e-3 at 6 months, and 5.61e-3 with the partial tests."""
    valves(facility, sifs=[vote(1, 1, pfd_target=target)])
    text = advice(facility)
    assert "10 tags from 12 to 6 months. The failure rate allows at most 7.9 months." in text
    assert ("a full test every 12 months, partial test every 3 months" in text) == offered


def test_a_revision_that_does_less_than_is_proposed_is_not_given_as_the_answer(facility, actor):
    valves(facility)
    raised(facility, actor("engineer"), {"XV-001": 9})
    assert advice(facility).endswith(
        "Revision IR-0001, which awaits approval, gives XV-001 an interval of 9 months. "
        "That is longer than this report proposes."
    )
    enough = raised(facility, actor("engineer"), {"XV-002": 6}, effective=TODAY + timedelta(1))
    approve(revision=enough, actor=actor("approver"))
    assert advice(facility).endswith(
        "IR-0002, which takes effect on 2026-01-01, gives XV-002 an interval of 6 months."
    )


def test_a_locked_interval_that_is_too_long_is_not_passed_over(facility):
    valves(facility, tag={"interval_locked": True})
    assert "locked at 12 months, but the failure rate calls for 6 months" in advice(facility)
