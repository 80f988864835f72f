"""From the database to the plain values that `calc.followup` reads, as of any date.

The register is read as it was on that date: see `register.history`.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone

from calc import followup
from calc.followup import Interval, Plant, Settings
from calc.followup.plant import shared_interval
from calc.followup.populations import estimates_of, no_experience
from calc.followup.rates import Estimate
from sisapp.core.database import id_list, snapshot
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
from sisapp.register.history import RegisterOn
from sisapp.register.models import (
    EquipmentType,
    Facility,
    IntervalChange,
    NamedTag,
    Schedule,
    Sif,
    Tag,
)
from sisapp.register.models.equipment import response_limit
from sisapp.register.models.facility import in_parts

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
        then = RegisterOn.of(facility, day)
        types = _types(facility, then)
        tags = _tags(facility, then, types, None)
        entries = followed_sifs(facility, day, then).only(*SIF_FIELDS)
        sifs = [sif_input(then.entry(entry)) for entry in entries]
        return _plant(facility, then, types, tags, sifs)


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
    entries = list(sifs)
    with snapshot():
        then = RegisterOn.of(facility, day)
        inputs = [sif_input(then.entry(entry)) for entry in entries]
        names = {*tags, *(name for sif in inputs for name in sif.tags)}
        types, ids = _types(facility, then), None
        if len(names) <= _FEW_TAGS:
            named = Tag.objects.filter(facility=facility, tag__in=names).order_by()
            ids = {pk for pair in named.values_list("pk", "parent") for pk in pair if pk}
            ids = _with_former_relatives(facility, ids, {entry.pk for entry in entries})
            auxiliaries = Tag.objects.filter(parent__in=id_list(ids)).order_by()
            ids.update(auxiliaries.values_list("pk", flat=True))
        chosen = _tags(facility, then, types, None if ids is None else id_list(ids))
        return _plant(facility, then, types, chosen, inputs, whole_populations=False)


def _with_former_relatives(facility: Facility, ids: set[int], sifs: set[int]) -> set[int]:
    """With the tags that the SIFs hold on other days, and the tags' relatives on other days."""
    named = NamedTag.objects.filter(change__facility=facility)
    rows = named.values_list(
        "change__sif", "tag", "tag__parent", "change__tag", "change__tag__parent"
    )
    ids, families = set(ids), list[set[int]]()
    for sif, *family in rows:
        if sif is None:
            families.append(set(filter(None, family)))
        elif sif in sifs:
            ids.update(filter(None, family))
    while joining := [family for family in families if family & ids and not family <= ids]:
        ids.update(*joining)
    return ids


def load_estimate(equipment_type: EquipmentType, as_of: date) -> Estimate:
    """One population's rates and periods on any day."""
    facility, name = equipment_type.facility, equipment_type.type
    with snapshot():
        then = RegisterOn.of(facility, as_of)
        types = _types(facility, then)
        # Parents come along for their tests. Their own populations are incomplete, and not used.
        own = Tag.objects.filter(ever_of_type(equipment_type))
        members = Q(pk__in=own.values("pk")) | Q(pk__in=own.values("parent"))
        ids = None if then.differences(Tag) else Tag.objects.filter(members).values("pk")
        plant = _plant(facility, then, types, _tags(facility, then, types, ids), [])
    return estimates_of(plant).get(name) or no_experience(plant.types[name])


def sif_input(sif: Sif) -> followup.Sif:
    return followup.Sif.from_json(*(getattr(sif, name) for name in SIF_FIELDS))


def type_input(entry: EquipmentType, closed_periods: Sequence[date]) -> followup.EquipmentType:
    return followup.EquipmentType(
        name=entry.type,
        beta_d=entry.beta if entry.beta_d is None else entry.beta_d,
        partial_stroke=entry.group.number in VALVE_GROUPS,
        closed_periods=tuple(closed_periods),
        **{name: getattr(entry, name) for name in _TYPE_FIELDS},
    )


def tag_input(tag: followup.Tag, entry: Tag, parent: str | None) -> followup.Tag:
    """A loaded tag with another day's entry in the register. Its units and records stay."""
    full, partial, coverage = entry.registered_schedule
    return tag._replace(
        installed=entry.installed,
        removed=entry.removed,
        parent=parent,
        design=_interval(entry.design_test_months or full, partial, coverage),
        in_force=tag.in_force if tag.superseded else _interval(full, partial, coverage),
        test_coverage=entry.test_coverage,
        response_seconds=response_limit(entry.response_seconds, entry.size_inches, None),
        interval_locked=entry.interval_locked,
    )


def settings_input(facility: Facility) -> Settings:
    named = {name: getattr(facility, name) for name in _SETTINGS}
    return Settings(allowed_months=facility.interval_months, **named)


def followed_sifs(facility: Facility, day: date, then: RegisterOn | None = None) -> QuerySet[Sif]:
    """Those that have been added and not retired by the day. Their fields are today's."""
    if then is None and (day != timezone.localdate() or facility.behind):
        then = RegisterOn.of(facility, day)
    moved = then.differences(Sif) if then else {}
    retired = {pk: values["retired"] for pk, values in moved.items() if "retired" in values}
    ended = {pk for pk, on in retired.items() if isinstance(on, date) and on <= day}
    following = Q(retired=None) | Q(retired__gt=day) | Q(pk__in=retired.keys() - ended)
    return Sif.objects.filter(
        following, ~Q(pk__in=ended), ~Q(followed_from__gt=day), facility=facility
    )


def not_followed(entry: Sif, day: date) -> str:
    """Why the SIF is not followed up on the day. Blank if it is."""
    if day != timezone.localdate():
        entry = RegisterOn.of(entry.facility, day).entry(entry)
    if entry.retired and entry.retired <= day:
        return f"This SIF was retired on {entry.retired}."
    if entry.followed_from and day < entry.followed_from:
        return f"This SIF is followed up from {entry.followed_from}."
    return ""


def _plant(
    facility: Facility,
    then: RegisterOn,
    types: dict[int, followup.EquipmentType],
    tags: dict[int, followup.Tag],
    sifs: list[followup.Sif],
    whole_populations: bool = True,
) -> Plant:
    day, settings = then.day, settings_input(then.entry(facility))
    names = {pk: tag.name for pk, tag in tags.items()}
    failures, unclassed = failures_of(facility, day, names) if whole_populations else ([], [])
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
        demands=demands_of(facility, day, sifs, settings.records_from) if sifs else {},
        settlements=settlements_of(facility, day) if sifs else {},
    )


def _types(facility: Facility, then: RegisterOn) -> dict[int, followup.EquipmentType]:
    closed = defaultdict(list)
    for pk, end in ClosedPeriod.objects.filter(type__facility=facility).values_list("type", "end"):
        closed[pk].append(end)
    return {
        entry.pk: type_input(then.entry(entry), closed[entry.pk])
        for entry in EquipmentType.objects.filter(facility=facility).select_related("group")
    }


def _interval(full: float | None, partial: float | None, coverage: float | None) -> Interval | None:
    """An auxiliary tag has no full interval, and its own counts only for its partial tests."""
    months = full or partial
    return shared_interval(months, partial, coverage) if months else None


def _tags(
    facility: Facility, then: RegisterOn, types: dict[int, followup.EquipmentType], ids: Any
) -> dict[int, followup.Tag]:
    """By id: all the facility's tags, or those whose ids are given."""
    day = then.day
    scope = Q(facility=facility) if ids is None else Q(tag__in=ids)
    records = tag_records(scope, day)
    changes = IntervalChange.objects.filter(
        Q(tag__facility=facility) if ids is None else Q(tag__in=ids), effective__lte=day
    )
    revisions = defaultdict(list)
    for change in changes:
        revisions[change.tag_id].append((change.effective, _interval(*change.schedule)))
    new_units = defaultdict(list)
    replaced = Replacement.objects.filter(scope, voided=False, date__lte=day)
    for pk, on, new_type in replaced.order_by("date").values_list("tag", "date", "type"):
        new_units[pk].append((on, new_type))
    coverages = defaultdict(list)
    revised_coverages = facility.dated_changes.filter(
        before__has_key="test_coverage", effective__lte=day
    )
    for pk, on, before in revised_coverages.values_list("tag", "effective", "before"):
        coverages[pk].append((on, before["test_coverage"]))
    rows = Tag.objects.filter(Q(facility=facility) if ids is None else Q(pk__in=ids)).values_list(
        "pk", "tag", "type", "installed", "removed", "parent__tag",
        "design_test_months", *Schedule._fields, "test_coverage", "response_seconds",
        "size_inches", "interval_locked", "first_type",
    )  # fmt: skip
    tags = {}
    for (
        pk, name, type_id, installed, removed, parent, design, full, partial, partial_coverage,
        coverage, seconds, inches, locked, first_type,
    ) in rows.order_by("id"):  # fmt: skip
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
            weak_full_tests=records.weak_tests.get((pk, "full"), ()),
            weak_partial_tests=records.weak_tests.get((pk, "partial"), ()),
            earlier_coverages=coverages.get(pk, ()),
            superseded=tuple(superseded),
            replacements=tuple(replacements),
        )
    for some in in_parts(then.differences(Tag).keys() & tags.keys()):
        for entry in map(then.entry, Tag.objects.filter(pk__in=some)):
            parent = tags[entry.parent_id].name if entry.parent_id else None
            tags[entry.pk] = tag_input(tags[entry.pk], entry, parent)
    return tags
