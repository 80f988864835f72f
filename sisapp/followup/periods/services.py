"""Closing an observation period, and the chain of priors that results."""

from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import Any

from django.db.models import Q
from django.utils import timezone

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role
from sisapp.core import formats
from sisapp.core.errors import Refused
from sisapp.followup.models import ClosedPeriod
from sisapp.followup.status.loading import as_date, load_estimate
from sisapp.records.models import FailureReport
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
            raise Refused(f"Must be after {last.end}, when the last period ended.", "date")
        period = load_estimate(equipment_type, end).periods[-1]
        if not period.sufficient:
            raise Refused(
                f"Experience is not sufficient: up to {end} the period has "
                f"{period.service_hours:,.0f} h in service, and it needs more than "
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


def chain_of(equipment_type: EquipmentType, periods: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    """For `chain.html`: a status's periods, each held against what it was at its closing."""
    closings = {closed.end: closed for closed in equipment_type.closed_periods.all()}
    links = []
    for period in periods:
        start, end = as_date(period["start"]), as_date(period["end"])
        closed = closings.get(end)
        links.append(
            {
                **period,
                "first_day": start and start + timedelta(days=1),
                "end": end,
                "closed": closed,
                "changes": _changes(closed, period) if closed else [],
            }
        )
    changed = [link for link in links if link["changes"]]
    late = []
    if changed:
        touched = Q()
        for link in changed:
            days = (link["first_day"] or date.min, link["end"])
            touched |= Q(date__range=days, updated_at__gt=link["closed"].closed_at)
        reports = FailureReport.objects.filter(touched, tag__type=equipment_type)
        late = list(reports.values_list("reference", flat=True)[:10])
    return {"type": equipment_type.type, "links": links, "changed": changed, "late_reports": late}


def _changes(closed: ClosedPeriod, period: Mapping[str, Any]) -> list[str]:
    compared = (
        ("DU failures", "du_failures", formats.number),
        ("service time", "service_hours", formats.hours),
        ("the updated rate", "lambda_updated", formats.scientific),
    )
    return [
        f"{label} from {was} to {now}"
        for label, name, show in compared
        if (was := show(getattr(closed, name))) != (now := show(period[name]))
    ]
