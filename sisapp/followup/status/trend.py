"""Rates and PFDs at past dates.

They are worked out from the records rather than logged, so they reach back before the software was
installed, and a late report corrects them.
"""

from datetime import timedelta
from itertools import groupby

import numpy as np

from calc.followup import Functions, Interval, Plant, Scenario, Sif
from calc.followup.populations import estimates_on
from sisapp.followup.models import FacilityStatus
from sisapp.followup.status.shapes import History, PopulationHistory, TrendPoint
from sisapp.register.models import IntervalChange, Tag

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
    """The SIF as it is built now, with the rates and intervals of each past date.

    It starts when its first tag was installed, and is empty if it cannot be calculated.
    """
    plant, history = functions.plant, status.history.types
    if functions.evaluate(sif).error or any(plant.tags[n].type not in history for n in sif.tags):
        return []
    days = status.history.days
    first = min(plant.tags[name].installed for name in sif.tags)
    mains = {plant.main_tag(name).name for name in sif.tags}
    revised = IntervalChange.objects.filter(tag__facility=status.facility_id, tag__tag__in=mains)
    tags = list(
        Tag.objects.filter(pk__in=revised.values("tag")).prefetch_related("interval_changes")
    )

    def intervals(index: int) -> dict[str, Interval]:
        return {tag.tag: Interval._make(tag.schedule(days[index])) for tag in tags}

    points: list[TrendPoint] = []
    for in_force, run in groupby((i for i, day in enumerate(days) if day >= first), intervals):
        indexes = list(run)
        rates = {name: np.array(each.lambda_in_use)[indexes] for name, each in history.items()}
        try:
            values = functions.calculator.sweep(sif, Scenario(intervals=in_force), rates)
        except ValueError:  # Too large for `exact` at many rates.
            return []
        points += map(TrendPoint, (days[i] for i in indexes), values.tolist())
    return points
