"""Closing an observation period, and the chain of priors that results."""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from django.db.models import Q
from django.utils import timezone

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role
from sisapp.core import formats
from sisapp.core.errors import Refused
from sisapp.followup.models import ClosedPeriod
from sisapp.followup.status import shapes
from sisapp.followup.status.loading import load_estimate
from sisapp.records.models import FailureReport
from sisapp.records.models.replacements import in_population
from sisapp.register.changes import change
from sisapp.register.inputs import cleaned_as, named
from sisapp.register.models import EquipmentType, Facility
from sisapp.register.resources import TYPES


def close_period(*, facility: Facility, actor: Actor, type_name: str, end: date) -> ClosedPeriod:
    """End the open period on a day by which it was sufficient by itself."""
    with change(facility, actor, Role.ENGINEER) as current:
        equipment_type = named(TYPES, facility, type_name)
        end = cleaned_as(ClosedPeriod, "end", end, "date")
        if end > timezone.localdate():
            raise Refused(f"{end} is in the future.", "date")
        if (last := equipment_type.closed_periods.last()) and end <= last.end:
            raise Refused(f"The day must be after {last.end}, when the last period ended.", "date")
        period = load_estimate(equipment_type, end).periods[-1]
        if not period.sufficient:
            raise Refused(
                f"Experience is not sufficient: up to {end} the period has "
                f"{period.examined_hours:,.0f} h examined by tests, and it needs more than "
                f"{1 / equipment_type.lambda_du:,.0f} h (λ0·T > 1).",
                "date",
            )
        figures = {
            "end": end,
            "service_hours": period.service_hours,
            "du_failures": period.du_failures,
            "lambda_updated": period.posterior.mean,
        }
        current.log("closed a period", TYPES.name, equipment_type, after=figures)
        return ClosedPeriod.objects.create(
            type=equipment_type, closed_by=actor.name, closed_at=current.at, **figures
        )


class Link(NamedTuple):
    """A period as it is now, with what was noted when it was closed."""

    type: str
    period: shapes.PeriodEstimate
    closed: ClosedPeriod | None

    @property
    def first_day(self) -> date | None:
        return self.period.start + timedelta(days=1) if self.period.start else None

    @property
    def changes(self) -> list[str]:
        return _changes(self.closed, self.period) if self.closed else []


class Chain(NamedTuple):
    """A population's periods, oldest first."""

    type: str
    links: Sequence[Link]
    late_reports: Sequence[str]
    """Failure reports of a changed period that were added or edited after its closing."""

    @property
    def changed(self) -> list[Link]:
        return [link for link in self.links if link.changes]


def chain_of(equipment_type: EquipmentType, periods: Iterable[shapes.PeriodEstimate]) -> Chain:
    closings: dict[date | None, ClosedPeriod] = {
        closed.end: closed for closed in equipment_type.closed_periods.all()
    }
    links = [Link(equipment_type.type, period, closings.get(period.end)) for period in periods]
    touched = Q()
    for link in links:
        if link.closed and link.changes:
            days = (link.first_day or date.min, link.closed.end)
            touched |= Q(date__range=days, updated_at__gt=link.closed.closed_at)
    reports = FailureReport.objects.filter(
        touched, in_population(equipment_type), facility=equipment_type.facility_id
    )
    late = list(reports.values_list("reference", flat=True)[:10]) if touched else []
    return Chain(equipment_type.type, links, late)


def chains_of(facility: Facility, populations: Iterable[shapes.Population]) -> list[Chain]:
    periods = {population.type: population.periods for population in populations}
    types = facility.equipmenttype_set.filter(type__in=periods).prefetch_related("closed_periods")
    return [chain_of(equipment_type, periods[equipment_type.type]) for equipment_type in types]


def chain_today(equipment_type: EquipmentType) -> Chain:
    periods = load_estimate(equipment_type, timezone.localdate()).periods
    return chain_of(equipment_type, map(shapes.PeriodEstimate.of, periods))


def _changes(closed: ClosedPeriod, period: shapes.PeriodEstimate) -> list[str]:
    compared = (
        ("DU failures", "du_failures", formats.number),
        ("service time", "service_hours", formats.hours),
        ("the updated rate", "lambda_updated", formats.scientific),
    )
    return [
        f"{label} from {was} to {now}"
        for label, name, show in compared
        if (was := show(getattr(closed, name))) != (now := show(getattr(period, name)))
    ]
