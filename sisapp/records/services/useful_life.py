"""The units whose useful life has ended, or ends in the coming years."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta

from django.db.models import Max
from django.utils import timezone

from sisapp.records.models import Replacement
from sisapp.register.models import Facility, Sif, Tag

YEARS_AHEAD = 5  # sisapp's choice: long enough to reach a plant's next shutdown and its budget


@dataclass(frozen=True, slots=True)
class LifeEnd:
    tag: str
    type: str
    area: str
    serial: str
    installed: date
    useful_life_years: float
    due: date
    past: bool
    sifs: list[str]


def end_of_life(installed: date, years: float) -> date:
    """The last day of a unit's useful life, as the calculation counts it."""
    return installed + timedelta(days=round(365.25 * years))


def due_for_replacement(facility: Facility, years: float = YEARS_AHEAD) -> list[LifeEnd]:
    """Earliest first. A tag whose type has no useful life never falls due."""
    today = timezone.localdate()
    tags = Tag.objects.filter(facility=facility, type__useful_life_years__isnull=False)
    tags = tags.exclude(removed__lte=today).order_by()
    records = Replacement.objects.filter(facility=facility, voided=False).order_by()
    replaced = dict(records.values_list("tag").annotate(Max("date")))
    sifs = defaultdict(list)
    served = Sif.tags.through.objects.filter(tag__in=tags).exclude(sif__retired__lte=today)
    for pk, number in served.order_by("sif__sif").values_list("tag", "sif__sif"):
        sifs[pk].append(number)
    horizon, units = today + timedelta(days=365.25 * years), []
    for pk, tag, type_name, area, serial, installed, life in tags.values_list(
        "pk", "tag", "type__type", "area", "serial", "installed", "type__useful_life_years"
    ):
        since = replaced.get(pk, installed)
        if life and (due := end_of_life(since, life)) <= horizon:
            units.append(
                LifeEnd(tag, type_name, area, serial, since, life, due, due < today, sifs[pk])
            )
    return sorted(units, key=lambda unit: (unit.due, unit.tag))
