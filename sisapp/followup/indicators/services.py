"""Reading a facility's indicators, keeping them up to date, and setting their targets.

The share of SIFs on target takes a whole status for each past day. So the indicators are cached,
and a task brings them up to date one day at a time, and only when somebody has asked for them.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import Prefetch, prefetch_related_objects
from django.utils import timezone

from calc.followup import assess
from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role
from sisapp.core import jobs
from sisapp.core.database import snapshot
from sisapp.core.errors import Problem, Refused
from sisapp.core.shapes import from_json, to_json
from sisapp.followup.indicators.counting import Period, Series, counted, overdue_actions
from sisapp.followup.indicators.definitions import INDICATORS, Reading
from sisapp.followup.models import FacilityStatus, IndicatorCache, IndicatorTarget
from sisapp.followup.models.status import status_version
from sisapp.followup.status.loading import load_plant
from sisapp.followup.status.shapes import Counts
from sisapp.records.models import Action
from sisapp.register.changes import change
from sisapp.register.models import Facility

MONTHS = 12
RECENT_DAYS = 30  # As long as a month, so that a month's target applies to it.
# These are read each time, since changing them does not raise the data version.
READ_LIVE = (
    "indicator_targets",
    Prefetch(
        "action_set", Action.objects.filter(voided=False).only("facility", "date", "due", "closed")
    ),
)


def periods_on(today: date) -> list[Period]:
    """The last 30 days, the 30 before them, and then the months from this one backwards."""
    recent = Period(today - timedelta(RECENT_DAYS - 1), today)
    periods = [recent, Period(*(day - timedelta(RECENT_DAYS) for day in recent))]
    end = today
    for _ in range(MONTHS):
        periods.append(Period(end.replace(day=1), end))
        end = end.replace(day=1) - timedelta(1)
    return periods


class _Share(NamedTuple):
    data_version: int
    on_target: float | None


@dataclass
class _Cached:
    as_of: date = date.min
    data_version: int = -1
    series: dict[str, Series] = field(default_factory=dict)
    shares: dict[date, _Share] = field(default_factory=dict)

    @staticmethod
    def of(facility: Facility) -> "_Cached":
        row = getattr(facility, "indicator_cache", None)
        return (
            from_json(row.data, _Cached) if row and row.version == status_version() else _Cached()
        )

    def behind(self, facility: Facility) -> bool:
        return (self.as_of, self.data_version) != (timezone.localdate(), facility.revision)

    def days_to_do(self, by_month: bool) -> list[date]:
        periods = periods_on(self.as_of)
        days = [period.end for period in (periods if by_month else periods[:2])]
        done = {day for day, held in self.shares.items() if held.data_version == self.data_version}
        return [day for day in days if day < self.as_of and day not in done]


def _on_target(counts: Counts) -> float | None:
    return counts.on_target / counts.sifs if counts.sifs else None


def _step(facility_id: int, by_month: bool) -> bool:
    """Do the next piece of work, and say whether there was one."""
    with snapshot():
        facility = Facility.objects.select_related("indicator_cache").get(pk=facility_id)
        cached, today = _Cached.of(facility), timezone.localdate()
        if cached.behind(facility):
            periods = periods_on(today)
            ends = {period.end for period in periods}
            shares = {day: share for day, share in cached.shares.items() if day in ends}
            cached = _Cached(today, facility.revision, counted(facility, periods, today), shares)
        elif days := cached.days_to_do(by_month):
            counts = Counts.of(assess(load_plant(facility, days[0])), 0)
            share = _on_target(counts) if counts.tags else None
            cached.shares[days[0]] = _Share(facility.revision, share)
        else:
            return False
    values = {"version": status_version(), "data": to_json(cached)}
    IndicatorCache.objects.update_or_create(facility=facility, defaults=values)
    return True


@jobs.task
def work_out(facility_id: int, by_month: bool) -> None:
    """Goes to the back of the queue after each step, so that a new status never waits long."""
    if _step(facility_id, by_month):
        jobs.send(work_out, facility_id, by_month)


class Month(NamedTuple):
    period: Period
    readings: Mapping[str, Reading]


class Indicators(NamedTuple):
    recent: Mapping[str, Reading]
    """The last 30 days, each with its value in the 30 days before."""
    months: Sequence[Month]
    """Newest first. The first is this month so far."""
    updating: bool

    @property
    def in_use(self) -> list[str]:
        """The indicators that have a value or a target."""
        every = (self.recent, *(month.readings for month in self.months))
        return [
            code
            for code, reading in self.recent.items()
            if reading.target is not None or any(r[code].value is not None for r in every)
        ]


def indicators_of(
    status: FacilityStatus, *, by_month: bool = True, wait: bool = False
) -> Indicators:
    """They may be `updating`, unless `wait` is set or no worker or thread can work them out.

    For many facilities, select their `indicator_cache` and prefetch `READ_LIVE`.
    """
    facility = status.facility
    cached = _Cached.of(facility)
    updating = cached.behind(facility) or bool(cached.days_to_do(by_month))
    if updating and jobs.is_running() and not wait:
        jobs.send(work_out, facility.pk, by_month)
    elif updating:
        while _step(facility.pk, by_month):
            pass
        facility.refresh_from_db(fields=["indicator_cache"])
        cached, updating = _Cached.of(facility), False

    prefetch_related_objects([facility], *READ_LIVE)
    today = timezone.localdate()
    periods, targets = periods_on(today), targets_of(facility)
    shares = {day: share.on_target for day, share in cached.shares.items()}
    shares[today] = _on_target(status.counts)
    series = cached.series if cached.as_of == today else {}
    series = series | {
        "sifs_on_target": [shares.get(period.end) for period in periods],
        "overdue_actions": overdue_actions(list(facility.action_set.all()), periods),
    }

    def value(code: str, place: int) -> float | None:
        values = series.get(code, [])
        return values[place] if place < len(values) else None

    def readings(place: int) -> dict[str, Reading]:
        return {
            code: Reading(indicator, value(code, place), targets.get(code), value(code, place + 1))
            for code, indicator in INDICATORS.items()
        }

    months = [Month(period, readings(place)) for place, period in enumerate(periods)][2:]
    return Indicators(readings(0), months if by_month else [], updating)


def targets_of(facility: Facility) -> dict[str, float]:
    return {target.indicator: target.value for target in facility.indicator_targets.all()}


def set_targets(*, facility: Facility, actor: Actor, targets: Mapping[str, float | None]) -> None:
    """A target that is left out stays, and None removes one. A share goes from 0 to 1."""
    with change(facility, actor, Role.ENGINEER, affects_status=False) as current:
        problems = [Problem(why, code) for code in targets if (why := _fault(code, targets[code]))]
        if problems:
            raise Refused(problems)
        held = IndicatorTarget.objects.filter(facility=facility)
        before = dict(held.values_list("indicator", "value"))
        after = {code: v for code, v in {**before, **targets}.items() if v is not None}
        if after != before:
            held.delete()
            IndicatorTarget.objects.bulk_create(
                IndicatorTarget(facility=facility, indicator=code, value=value)
                for code, value in after.items()
            )
            current.log("set targets", "facility", facility, before=before, after=after)


def _fault(code: str, value: float | None) -> str:
    if code not in INDICATORS:
        return f"Unknown indicator. Use {', '.join(INDICATORS)}."
    if value is not None and INDICATORS[code].share and not 0 <= value <= 1:
        return "Must be a share from 0 to 1, such as 0.95 for 95 %."
    return "" if value is None or 0 <= value < math.inf else "Must be a number, 0 or more."
