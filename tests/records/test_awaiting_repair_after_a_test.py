from datetime import date

import pytest

from sisapp.records.resources import FAILURES, TESTS
from sisapp.records.services.impairments import end_today, impairments

PASSED = {"reference": "T2", "date": "2025-04-01", "result": "pass"}


def down(desk, day=date(2025, 12, 31)):
    return [each.tag for each in impairments(desk.facility, day)]


def test_a_failed_test_awaits_repair_until_the_day_that_a_full_test_is_passed(desk):
    desk.test()
    assert down(desk) == ["XV-1"]
    desk.test(**PASSED)
    days = date(2025, 2, 28), date(2025, 3, 1), date(2025, 3, 31), date(2025, 4, 1)
    assert [down(desk, day) for day in days] == [[], ["XV-1"], ["XV-1"], []]
    TESTS.void(**desk.by("engineer"), key="T2", reason="Another valve was tested")
    assert down(desk) == ["XV-1"]


@pytest.mark.parametrize(
    "other",
    [
        {"kind": "partial"},
        {"leak_test": True},
        {"tag": "XV-2"},
        {"date": "2025-03-01"},
        {"date": "2025-02-01"},
    ],
    ids=str,
)
def test_a_passed_test_that_proves_no_repair_ends_nothing(desk, other):
    desk.test()
    desk.test(**PASSED | other)
    assert down(desk) == ["XV-1"]


def test_the_parents_test_proves_its_solenoid(desk):
    desk.test(tag="XY-1")
    assert down(desk) == ["XY-1"]
    desk.test(**PASSED)
    assert down(desk) == []


@pytest.mark.parametrize("test_first", [True, False])
@pytest.mark.parametrize(
    ("said", "expected"),
    [({}, ["XV-1"]), ({"repaired": "2025-03-02"}, []), ({"awaiting_repair": False}, [])],
)
def test_the_report_has_the_last_word_whichever_arrives_first(desk, test_first, said, expected):
    steps = [desk.test, lambda: desk.report(**said)]
    for step in steps if test_first else reversed(steps):
        step()
    assert down(desk) == expected


def test_no_test_overrules_a_report_that_awaits_repair(desk):
    desk.report(awaiting_repair=True)
    desk.test(**PASSED)
    assert down(desk) == ["XV-1"]


def test_a_repair_noted_here_outlasts_the_test_sent_again(desk, today):
    desk.test()
    end_today(resource=FAILURES, **desk.by("reporter"), key="T1-F")
    desk.test()
    assert down(desk, today) == []
