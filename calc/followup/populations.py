"""Each population's experience, gathered from the plant's tags and failures."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from .experience import Unit, hours_of, units_of
from .plant import EquipmentType, Failure, Plant, Tag
from .rates import Estimate, Observation, estimate
from .readings import RECENT, readings_of


def tags_by_type(plant: Plant) -> dict[str, list[Tag]]:
    """The populations with their present tags. A type that no tag has ever had is left out."""
    tags: dict[str, list[Tag]] = {name: [] for name in plant.types}
    former: set[str] = set()
    for tag in plant.tags.values():
        tags[tag.type].append(tag)
        for _, old in tag.replacements:
            former.add(old)
    return {name: members for name, members in tags.items() if members or name in former}


def no_experience(equipment_type: EquipmentType) -> Estimate:
    return estimate(equipment_type, [Observation(0.0, 0)])


def estimates_of(plant: Plant) -> dict[str, Estimate]:
    return {name: today for name, (today,) in estimates_on(plant, [plant.as_of]).items()}


def estimates_on(plant: Plant, days: Sequence[date]) -> dict[str, list[Estimate]]:
    """Each population's estimate as it stands for each of the days, none after the plant's.

    Only the estimate for the plant's own day has the other readings of its records.
    """
    unclassed = defaultdict(list)
    for report in _counted(plant, plant.unclassed):
        unclassed[plant.tags[report.tag].type_failing_on(report.date)].append(report)
    today, series = plant.as_of, {}
    earlier = max(today, date.min + RECENT) - RECENT
    for name, units in _units_by_type(plant).items():
        history = _History(plant, plant.types[name], units, [*days, earlier, today])
        now, hours = history.on(today), history.hours.examined[:, history.column[today]].tolist()
        before = history.examined[history.column[earlier]]
        readings = readings_of(now, units, hours, before, unclassed[name], earlier, today)
        now = replace(now, readings=readings)
        series[name] = [now if day == today else history.on(day) for day in days]
    return series


def _counted(plant: Plant, failures: Sequence[Failure]) -> list[Failure]:
    first = plant.settings.records_from or date.min
    return [failure for failure in failures if first <= failure.date <= plant.as_of]


def _units_by_type(plant: Plant) -> dict[str, list[Unit]]:
    if not plant.whole_populations:
        raise ValueError("Rates cannot be estimated from some of a population's tags.")
    failures = defaultdict(list)
    for failure in _counted(plant, plant.failures):
        failures[failure.tag].append(failure)
    units: dict[str, list[Unit]] = {name: [] for name in plant.types}
    for name, tag in plant.tags.items():
        for unit in units_of(tag, failures.get(name, ())):
            units[unit.type].append(unit)
    return {name: members for name, members in units.items() if members}


class _History:
    """One population's hours and failures on some days, and at the end of each closed period."""

    def __init__(
        self, plant: Plant, equipment_type: EquipmentType, units: list[Unit], days: Sequence[date]
    ) -> None:
        self.type, self.keep = equipment_type, plant.settings.keep_design_rate
        self.closed = sorted(set(equipment_type.closed_periods))
        self.failed = sorted(failure.date for unit in units for failure in unit.failures)
        self.column = {day: place for place, day in enumerate(sorted({*self.closed, *days}))}
        self.hours = hours_of(plant, units, list(self.column))
        self.service, self.examined, self.assumed = (h.sum(axis=0).tolist() for h in self.hours)

    def on(self, day: date) -> Estimate:
        observations = []
        examined_before, failures_before, service_before = 0.0, 0, 0.0
        for end in (*self.closed[: bisect_right(self.closed, day)], None):
            column, failures = self.column[end or day], bisect_right(self.failed, end or day)
            examined, service = self.examined[column], self.service[column]
            added = max(examined - examined_before, 0.0), failures - failures_before
            observations.append(Observation(*added, end, service - service_before))
            examined_before = max(examined, examined_before)
            failures_before, service_before = failures, service
        rates = estimate(self.type, observations, keep_design_rate=self.keep)
        return replace(rates, assumed_hours=self.assumed[self.column[day]])
