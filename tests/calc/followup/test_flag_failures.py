from datetime import date

from calc.followup.flags import common_causes, repeat_failures
from calc.followup.plant import Failure, Interval, Plant, Tag

START = date(2010, 1, 1)
TAGS = [
    Tag("A", "Valve", START, Interval(6)),
    Tag("B", "Valve", START, Interval(6)),
    Tag("C", "Valve", START, Interval(24)),
    Tag("P", "Transmitter", START, Interval(6)),
    Tag("SA", "Solenoid", START, parent="A"),
    Tag("SB", "Solenoid", START, parent="B"),
]


def flagged(find, *reports):
    failures = [
        Failure(str(i), tag, date.fromisoformat(day), mode)
        for i, (tag, day, mode) in enumerate(map(str.split, reports))
    ]
    plant = Plant(date(2025, 1, 1), {}, {tag.name: tag for tag in TAGS}, failures)
    return ["".join(failure.reference for failure in flag.failures) for flag in find(plant)]


def test_two_failures_of_a_tag_within_four_years_are_a_repeat():
    assert flagged(repeat_failures, "A 2020-03-01 FTC", "A 2024-03-01 DOP") == ["01"]
    assert flagged(repeat_failures, "A 2020-03-01 FTC", "A 2024-03-02 FTC") == []
    assert flagged(repeat_failures, "A 2020-03-01 FTC", "B 2020-03-01 FTC") == []


def test_a_failure_after_the_day_asked_for_is_not_flagged():
    assert flagged(repeat_failures, "A 2024-03-01 FTC", "A 2025-01-02 FTC") == []


def test_one_mode_on_two_tags_within_an_interval_may_have_a_common_cause():
    assert flagged(common_causes, "A 2020-01-01 FTC", "B 2020-07-01 FTC") == ["01"]
    assert flagged(common_causes, "A 2020-01-01 FTC", "B 2020-07-02 FTC") == []
    assert flagged(common_causes, "SA 2020-01-01 FTF", "SB 2020-07-01 FTF") == ["01"]


def test_other_modes_other_populations_and_one_tag_are_no_common_cause():
    reports = "A 2020-01-01 FTC", "B 2020-01-01 DOP", "P 2020-01-01 FTC", "A 2020-02-01 FTC"
    assert flagged(common_causes, *reports) == []


def test_the_longer_interval_counts():
    reports = "A 2020-01-01 FTC", "B 2020-10-01 FTC", "C 2021-06-01 FTC"
    assert flagged(common_causes, *reports) == ["012"]
