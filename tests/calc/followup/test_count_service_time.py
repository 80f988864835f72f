from datetime import date, timedelta

from hypothesis import given, settings
from hypothesis import strategies as st

from calc.followup import EquipmentType, Plant, Tag
from calc.followup.populations import estimates_on

START = date(2024, 1, 1)
days = st.integers(0, 40).map(lambda n: START + timedelta(n))
periods = st.tuples(days, st.none() | days).filter(lambda p: p[1] is None or p[0] <= p[1])


def service_hours(tags, days):
    named = {str(place): tag._replace(name=str(place)) for place, tag in enumerate(tags)}
    plant = Plant(max(days), {"Type": EquipmentType("Type", 1e-6)}, named)
    return [estimate.service_hours for estimate in estimates_on(plant, days)["Type"]]


def test_the_day_asked_for_adds_no_hours():
    asked = [date(2023, 1, 1), START, date(2024, 1, 2), date(2025, 1, 1)]
    assert service_hours([Tag("A", "Type", START)], asked) == [0, 0, 24, 366 * 24]


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(st.tuples(days, st.none() | days, st.lists(periods, max_size=3)), min_size=1), days)
def test_removal_and_overlapping_outages_agree_with_counting_day_by_day(lives, as_of):
    tags = [Tag("A", "Type", a, removed=b, out_of_service=out) for a, b, out in lives]
    before = [START + timedelta(n) for n in range((as_of - START).days)]
    assert service_hours(tags, [as_of]) == [
        24 * sum(tag.in_service_on(day) for tag in tags for day in before)
    ]
