"""Rates and PFDs at past dates.

They are worked out from the records rather than logged, so they reach back before the software was
installed, and a late report corrects them.
"""

from collections.abc import Hashable
from dataclasses import replace
from datetime import date, timedelta
from itertools import groupby
from typing import NamedTuple

import numpy as np

from calc.followup import Calculator, Functions, Plant, Scenario, Sif
from calc.followup.operated import late_tags
from calc.followup.populations import estimates_on
from calc.followup.rates import Estimate
from sisapp.followup.models import FacilityStatus
from sisapp.followup.status.shapes import History, PopulationHistory, TrendMark, TrendPoint
from sisapp.followup.status.timeline import Timeline

MONTHS = 120


def history_of(plant: Plant, timeline: Timeline) -> tuple[History, dict[str, Estimate]]:
    """Each population at every month's end in service, up to ten years back, and on the day.

    The whole estimates for the day come along, so that the status need not work them out again.
    """
    first = min((tag.installed for tag in plant.tags.values()), default=plant.as_of)
    days = [plant.as_of]
    while len(days) <= MONTHS and days[0].replace(day=1) > first:
        days.insert(0, days[0].replace(day=1) - timedelta(days=1))
    estimates = estimates_on(plant, days)
    last, start = timeline.era(plant.as_of), 0
    for era, run in groupby(days, timeline.era):
        some = list(run)
        if era < last:
            then = timeline.plant_on(plant, some[0])
            moved = _populations_moved(then, plant)
            earlier = estimates_on(_only(then, moved), some) if moved else {}
            for name in moved & earlier.keys():
                estimates[name][start : start + len(some)] = earlier[name]
        start += len(some)
    history = {name: PopulationHistory.of(series) for name, series in estimates.items()}
    return History(days, history), {name: series[-1] for name, series in estimates.items()}


def _populations_moved(then: Plant, now: Plant) -> set[str]:
    if then.settings != now.settings:
        return set(now.types)
    moved = {name for name, one in then.types.items() if one != now.types[name]}
    for name, tag in then.tags.items():
        if tag != now.tags[name] or (tag.parent and then.tags[tag.parent] != now.tags[tag.parent]):
            moved |= {tag.type, *(old for _, old in tag.replacements)}
    return moved


def _only(plant: Plant, types: set[str]) -> Plant:
    """With the tags that these populations have had, and those tags' parents."""
    own = [
        tag
        for tag in plant.tags.values()
        if tag.type in types or any(old in types for _, old in tag.replacements)
    ]
    names = {name for tag in own for name in (tag.name, tag.parent) if name}
    return replace(plant, tags={name: plant.tags[name] for name in names})


class Trend(NamedTuple):
    points: list[TrendPoint]
    limits: list[float]
    marks: list[TrendMark]


def trend_of(
    status: FacilityStatus, functions: Functions, sif: Sif, since: date | None = None
) -> Trend:
    """The SIF on each past date, with the structure, target, rates and tests that it had then.

    It starts when the SIF's first tag was installed, or at `since`. It leaves out the days on which
    the SIF cannot be calculated, or was in the other demand mode.
    """
    plant, history = functions.plant, status.history.types
    if functions.evaluate(sif).error:
        return Trend([], [], [])
    timeline = Timeline.of_sif(status.facility, sif.number, plant.tags.keys())
    days = status.history.days

    def on(index: int) -> tuple[Plant, Sif, Scenario]:
        then = timeline.plant_on(plant.tested_until(days[index]), days[index])
        late = late_tags(then)
        operated = {name: tag.operated for name, tag in late.items()}
        return then, timeline.sif_on(sif, days[index]), Scenario(intervals=operated, late=late)

    def inputs(index: int) -> Hashable:
        then, _, scenario = states[index]
        tags = [(tag.type, tag.interval) for tag in then.tags.values()]
        return timeline.era(days[index]), *tags, *scenario.intervals.items()

    first = max(min(tag.installed for tag in plant.tags.values()), since or date.min)
    states = {index: on(index) for index, day in enumerate(days) if day >= first}
    points: list[TrendPoint] = []
    limits: list[float] = []
    held: set[str] = set(sif.tags)
    for _, run in groupby(states, inputs):
        indexes = list(run)
        then, built, scenario = states[indexes[0]]
        if not built.tags or built.high_demand != sif.high_demand:
            continue
        held |= set(built.tags)
        start = min(then.tags[name].installed for name in built.tags)
        if not (indexes := [index for index in indexes if days[index] >= start]):
            continue
        rates = {name: np.array(one.lambda_in_use)[indexes] for name, one in history.items()}
        try:
            values = Calculator(then).sweep(built, scenario, rates).tolist()
        except (ValueError, KeyError):  # Such as a SIF too large for `exact` at many rates.
            continue
        points += map(TrendPoint, (days[index] for index in indexes), values)
        limits += [built.limit or 0.0] * len(values)
    marks = _marks(plant, timeline, held) if points else []
    return Trend(points, limits, [m for m in marks if points[0].date <= m.date <= plant.as_of])


def _marks(plant: Plant, timeline: Timeline, held: set[str]) -> list[TrendMark]:
    """The revisions and replacements that touched a SIF which has held these tags."""
    tags = [plant.tags[name] for name in held | {plant.main_tag(own).name for own in held}]
    types = {name for tag in tags for name in (tag.type, *(old for _, old in tag.replacements))}
    marks = {TrendMark(day, "replacement", tag.name) for tag in tags for day, _ in tag.replacements}
    marks |= {TrendMark(day, "revision", tag.name) for tag in tags for day, _ in tag.superseded}
    for change in timeline.changes:
        own = change.tag.tag in held if change.tag else not change.type or change.type.type in types
        if own:
            marks.add(TrendMark(change.effective, "revision", str(change.entry)))
    return sorted(marks, key=lambda mark: (mark.date, mark.event, mark.subject))
