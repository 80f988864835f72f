"""Rates and PFDs at past dates.

They are worked out from the records rather than logged, so they reach back before the software was
installed, and a late report corrects them.
"""

from dataclasses import replace
from datetime import timedelta
from itertools import groupby

import numpy as np

from calc.followup import Functions, Interval, Plant, Scenario, Sif
from calc.followup.operated import late_tags
from calc.followup.populations import estimates_on
from sisapp.followup.models import FacilityStatus
from sisapp.followup.status.shapes import History, PopulationHistory, TrendPoint

MONTHS = 120


def history_of(plant: Plant) -> History:
    """Each population at every month's end in service, up to ten years back, and on the day."""
    first = min((tag.installed for tag in plant.tags.values()), default=plant.as_of)
    days = [plant.as_of]
    while len(days) <= MONTHS and days[0].replace(day=1) > first:
        days.insert(0, days[0].replace(day=1) - timedelta(days=1))
    estimates = estimates_on(plant, days)
    return History(days, {name: PopulationHistory.of(series) for name, series in estimates.items()})


def trend_of(status: FacilityStatus, functions: Functions, sif: Sif) -> list[TrendPoint]:
    """The SIF as it is built now, with the rates and the intervals as operated on each past date.

    It starts when its first tag was installed, and is empty if it cannot be calculated.
    """
    plant, history = functions.plant, status.history.types
    if functions.evaluate(sif).error or any(plant.tags[n].type not in history for n in sif.tags):
        return []
    days = status.history.days
    first = min(plant.tags[name].installed for name in sif.tags)
    names = {name for own in sif.tags for name in (own, plant.main_tag(own).name)}
    own = replace(plant, tags={name: plant.tags[name] for name in names})

    def intervals(index: int) -> dict[str, Interval]:
        then = own.tested_until(days[index])
        planned = {name: tag.interval for name, tag in then.tags.items() if tag.interval}
        return planned | {name: late.operated for name, late in late_tags(then).items()}

    points: list[TrendPoint] = []
    for operated, run in groupby((i for i, day in enumerate(days) if day >= first), intervals):
        indexes = list(run)
        rates = {name: np.array(each.lambda_in_use)[indexes] for name, each in history.items()}
        try:
            values = functions.calculator.sweep(sif, Scenario(intervals=operated), rates)
        except ValueError:  # Too large for `exact` at many rates.
            return []
        points += map(TrendPoint, (days[i] for i in indexes), values.tolist())
    return points
