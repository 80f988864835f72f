"""Each population's experience, gathered from the plant's tags and failures."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import date

from .plant import EquipmentType, Plant, Tag
from .rates import Estimate, Observation, estimate
from .service import service_hours


def tags_by_type(plant: Plant) -> dict[str, list[Tag]]:
    """The populations: types without tags are left out."""
    tags: dict[str, list[Tag]] = {name: [] for name in plant.types}
    for tag in plant.tags.values():
        tags[tag.type].append(tag)
    return {name: members for name, members in tags.items() if members}


def no_experience(equipment_type: EquipmentType) -> Estimate:
    return estimate(equipment_type, [Observation(0.0, 0)])


def estimates_of(plant: Plant) -> dict[str, Estimate]:
    return {name: history[0] for name, history in estimates_on(plant, [plant.as_of]).items()}


def estimates_on(plant: Plant, days: Sequence[date]) -> dict[str, list[Estimate]]:
    """Each population's estimate as it stands for each of the days, none after the plant's."""
    if not plant.whole_populations:
        raise ValueError("Rates cannot be estimated from some of a population's tags.")
    failed: dict[str, list[date]] = {name: [] for name in plant.types}
    for failure in plant.failures:
        failed[plant.tags[failure.tag].type].append(failure.date)
    keep = plant.settings.keep_design_rate
    return {
        name: _history(plant.types[name], tags, sorted(failed[name]), days, keep)
        for name, tags in tags_by_type(plant).items()
    }


def _history(
    equipment_type: EquipmentType,
    tags: list[Tag],
    failed: list[date],
    days: Sequence[date],
    keep: bool,
) -> list[Estimate]:
    closed = sorted(set(equipment_type.closed_periods))
    every_day = [*closed, *days]
    hours = dict(zip(every_day, service_hours(tags, every_day), strict=True))

    def on(day: date) -> Estimate:
        observations = []
        hours_before, failures_before = 0.0, 0
        for end in (*closed[: bisect_right(closed, day)], None):
            total_hours, total_failures = hours[end or day], bisect_right(failed, end or day)
            observations.append(
                Observation(total_hours - hours_before, total_failures - failures_before, end)
            )
            hours_before, failures_before = total_hours, total_failures
        return estimate(equipment_type, observations, keep_design_rate=keep)

    return [on(day) for day in days]
