"""From the database to the plain values that `calc.followup` reads, as of any date."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone

from calc import followup
from calc.followup import Interval, Plant, Settings
from calc.followup.populations import estimates_of, no_experience
from calc.followup.rates import Estimate
from sisapp.core.database import snapshot
from sisapp.followup.models import ClosedPeriod
from sisapp.followup.status.records import (
    deferrals_of,
    demands_of,
    failures_of,
    settlements_of,
    tag_records,
)
from sisapp.records.models import Replacement
from sisapp.records.models.replacements import ever_of_type
from sisapp.register.models import EquipmentType, Facility, IntervalChange, Schedule, Sif, Tag
from sisapp.register.models.equipment import response_limit

VALVE_GROUPS = (5, 6)
# Past this many names, reading every tag is quicker than naming them.
_FEW_TAGS = 8000
_SETTINGS = (
    "method", "keep_design_rate", "architecture_route", "mission_years", "all_tests_recorded",
    "records_from", "records_to",
)  # fmt: skip
_TYPE_FIELDS = (
    "lambda_du", "lambda_ce", "beta", "lambda_dd", "lambda_su", "lambda_sd", "mrt_hours",
    "mttr_hours", "hardware_type", "systematic_capability", "response_seconds",
    "test_effort_hours", "interval_method", "pfd_budget", "useful_life_years",
)  # fmt: skip
# In the order of `followup.Sif`.
SIF_FIELDS = (
    "sif", "groups", "sil_target", "pfd_target", "pfh_target", "demand_mode", "method",
    "max_response_seconds", "mrt_hours", "mttr_hours",
)  # fmt: skip


def load_plant(facility: Facility, as_of: date | None = None) -> Plant:
    """The whole facility, ready for `assess`."""
    day = as_of or timezone.localdate()
    with snapshot():
        types = _types(facility)
        tags = _tags(facility, day, types, None)
        rows = followed_sifs(facility, day).values_list(*SIF_FIELDS)
        sifs = [followup.Sif.from_json(*row) for row in rows]
        return _plant(facility, day, types, tags, sifs)


def load_sifs(
    facility: Facility,
    sifs: Iterable[Sif],
    as_of: date | None = None,
    tags: Collection[str] = (),
) -> Plant:
    """Only these SIFs (saved or not), their tags, any further tags, and the tags' relatives.

    Rates cannot be estimated from that: `status.functions_for` adds the stored ones.
    """
    day = as_of or timezone.localdate()
    inputs = [sif_input(sif) for sif in sifs]
    names = {*tags, *(name for sif in inputs for name in sif.tags)}
    with snapshot():
        types, ids = _types(facility), None
        if len(names) <= _FEW_TAGS:
            named = Tag.objects.filter(facility=facility, tag__in=names).order_by()
            ids = {pk for pair in named.values_list("pk", "parent") for pk in pair if pk}
            ids |= set(Tag.objects.filter(parent__in=ids).values_list("pk", flat=True))
        chosen = _tags(facility, day, types, ids)
        return _plant(facility, day, types, chosen, inputs, whole_populations=False)


def load_estimate(equipment_type: EquipmentType, as_of: date) -> Estimate:
    """One population's rates and periods on any day."""
    facility, name = equipment_type.facility, equipment_type.type
    with snapshot():
        types = _types(facility)
        # Parents come along for their tests. Their own populations are incomplete, and not used.
        own = Tag.objects.filter(ever_of_type(equipment_type))
        members = Q(pk__in=own.values("pk")) | Q(pk__in=own.values("parent"))
        tags = _tags(facility, as_of, types, Tag.objects.filter(members).values("pk"))
        plant = _plant(facility, as_of, types, tags, [])
    return estimates_of(plant).get(name) or no_experience(plant.types[name])


def sif_input(sif: Sif) -> followup.Sif:
    return followup.Sif.from_json(*(getattr(sif, name) for name in SIF_FIELDS))


def followed_sifs(facility: Facility, day: date) -> QuerySet[Sif]:
    return Sif.objects.filter(Q(retired=None) | Q(retired__gt=day), facility=facility)


def _plant(
    facility: Facility,
    day: date,
    types: dict[int, followup.EquipmentType],
    tags: dict[int, followup.Tag],
    sifs: list[followup.Sif],
    whole_populations: bool = True,
) -> Plant:
    settings = Settings(
        allowed_months=facility.interval_months,
        **{name: getattr(facility, name) for name in _SETTINGS},
    )
    names = {pk: tag.name for pk, tag in tags.items()}
    failures, unclassed = failures_of(facility, day, names) if whole_populations else ([], [])
    numbers = {sif.number for sif in sifs}
    return Plant(
        as_of=day,
        types={equipment_type.name: equipment_type for equipment_type in types.values()},
        tags={tag.name: tag for tag in tags.values()},
        failures=failures,
        sifs=sifs,
        settings=settings,
        whole_populations=whole_populations,
        unclassed=unclassed,
        deferrals=deferrals_of(facility, day, names),
        demands=demands_of(facility, day, numbers, settings.records_from) if sifs else {},
        settlements=settlements_of(facility, day) if sifs else {},
    )


def _types(facility: Facility) -> dict[int, followup.EquipmentType]:
    closed = defaultdict(list)
    for pk, end in ClosedPeriod.objects.filter(type__facility=facility).values_list("type", "end"):
        closed[pk].append(end)
    return {
        entry.pk: followup.EquipmentType(
            name=entry.type,
            beta_d=entry.beta if entry.beta_d is None else entry.beta_d,
            partial_stroke=entry.group.number in VALVE_GROUPS,
            closed_periods=tuple(closed[entry.pk]),
            **{name: getattr(entry, name) for name in _TYPE_FIELDS},
        )
        for entry in EquipmentType.objects.filter(facility=facility).select_related("group")
    }


def _interval(full: float | None, partial: float | None, coverage: float | None) -> Interval | None:
    """An auxiliary tag has no full interval, and its own counts only for its partial tests."""
    months = full or partial
    return Interval(months, partial, coverage) if months else None


def _tags(
    facility: Facility, day: date, types: dict[int, followup.EquipmentType], ids: Any
) -> dict[int, followup.Tag]:
    """By id: all the facility's tags, or those whose ids are given."""
    records = tag_records(Q(facility=facility) if ids is None else Q(tag__in=ids), day)
    changes = IntervalChange.objects.filter(
        Q(tag__facility=facility) if ids is None else Q(tag__in=ids), effective__lte=day
    )
    revisions = defaultdict(list)
    for change in changes:
        revisions[change.tag_id].append((change.effective, _interval(*change.schedule)))
    new_units = defaultdict(list)
    replaced = Replacement.objects.filter(
        Q(facility=facility) if ids is None else Q(tag__in=ids), voided=False, date__lte=day
    )
    for pk, on, new_type in replaced.order_by("date").values_list("tag", "date", "type"):
        new_units[pk].append((on, new_type))
    rows = Tag.objects.filter(Q(facility=facility) if ids is None else Q(pk__in=ids)).values_list(
        "pk", "tag", "type", "installed", "removed", "parent__tag",
        "design_test_months", *Schedule._fields, "test_coverage", "response_seconds",
        "size_inches", "interval_locked", "first_type",
    )  # fmt: skip
    tags = {}
    for (
        pk, name, type_id, installed, removed, parent, design, full, partial, partial_coverage,
        coverage, seconds, inches, locked, first_type,
    ) in rows.order_by():  # fmt: skip
        in_force, superseded = _interval(full, partial, partial_coverage), []
        for effective, revised in revisions.get(pk, ()):
            superseded += [(effective, in_force)] if in_force else []
            in_force = revised
        type_id, replacements = first_type or type_id, []
        for on, new_type in new_units.get(pk, ()):
            replacements.append((on, types[type_id].name))
            type_id = new_type or type_id
        tags[pk] = followup.Tag(
            name=name,
            type=types[type_id].name,
            installed=installed,
            design=_interval(design or full, partial, partial_coverage),
            in_force=in_force,
            parent=parent,
            removed=removed,
            test_coverage=coverage,
            response_seconds=response_limit(seconds, inches, None),
            interval_locked=locked,
            out_of_service=records.outages.get(pk, ()),
            full_tests=records.full_tests.get(pk, ()),
            partial_tests=records.partial_tests.get(pk, ()),
            bypassed=pk in records.bypassed,
            unrepaired=pk in records.unrepaired,
            downtime=records.downtime.get(pk, ()),
            full_reached=records.reached.get((pk, "full"), 1.0),
            partial_reached=records.reached.get((pk, "partial"), 1.0),
            superseded=superseded,
            replacements=replacements,
        )
    return tags
