from datetime import date

import pytest

from calc.followup.plant import Interval, Plant, Tag
from calc.followup.schedule import achieved_interval, due_tests

VALVE = Tag("A", "Valve", date(2020, 1, 1), Interval(6), full_tests=[date(2025, 1, 1)])


def listed(day, *tags):
    plant = Plant(day, {}, {tag.name: tag for tag in tags})
    return [(test.kind, test.due, test.overdue(day)) for test in due_tests(plant)]


def test_a_tag_is_overdue_from_the_day_after_its_interval_runs_out():
    due = date(2025, 7, 2)  # 182.5 days on
    assert listed(due, VALVE) == [("full", due, False)]
    assert listed(date(2025, 7, 3), VALVE) == [("full", due, True)]


def test_the_interval_in_force_counts_and_not_the_design_interval():
    longer = VALVE._replace(in_force=Interval(12))
    assert listed(date(2025, 8, 1), longer) == [("full", date(2026, 1, 1), False)]


def test_a_tag_with_no_test_on_record_is_not_overdue():
    assert listed(date(2025, 8, 1), VALVE._replace(full_tests=[])) == [("full", None, False)]


def test_partial_tests_fall_due_from_the_last_test_of_either_kind():
    valve = VALVE._replace(design=Interval(12, 3), partial_tests=[date(2024, 10, 1)])
    assert listed(date(2025, 5, 1), valve)[1] == ("partial", date(2025, 4, 2), True)
    valve = valve._replace(partial_tests=[date(2025, 4, 1)])
    assert listed(date(2025, 5, 1), valve)[1] == ("partial", date(2025, 7, 1), False)


def test_removed_idle_and_auxiliary_tags_are_not_listed():
    day = date(2026, 1, 1)
    assert listed(day, VALVE._replace(removed=day)) == []
    assert listed(day, VALVE._replace(out_of_service=[(day, None)])) == []
    assert len(listed(day, VALVE, Tag("S", "Solenoid", date(2020, 1, 1), parent="A"))) == 1


def test_an_auxiliary_tags_own_partial_test_counts_from_its_parents_full_test():
    solenoid = Tag("S", "Solenoid", date(2020, 1, 1), Interval(1, 1), parent="A")
    assert listed(date(2025, 3, 1), VALVE, solenoid)[1:] == [("partial", date(2025, 1, 31), True)]


def test_long_gaps_weigh_more_in_the_achieved_interval():
    tests = [date(2021, 1, 1), date(2024, 1, 1), date(2022, 1, 1), date(2022, 1, 1)]
    assert achieved_interval([tests, [date(2020, 1, 1)]]) == pytest.approx((2, 18, 24, 20))
    assert achieved_interval([tests[:1]]) is None
