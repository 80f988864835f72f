"""From the database to the plain values that `calc.followup` reads, as of any date."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from typing import Any, NamedTuple

from django.db.models import Max, Q, QuerySet
from django.utils import timezone

from calc import followup
from calc.followup import Failure, Interval, Plant, Settings
from calc.followup.populations import estimates_of, no_experience
from calc.followup.rates import Estimate
from sisapp.core.database import snapshot
from sisapp.followup.models import ClosedPeriod
from sisapp.records.models import Bypass, FailureReport, Outage, ProofTest
from sisapp.register.models import EquipmentType, Facility, IntervalChange, Schedule, Sif, Tag
from sisapp.register.models.equipment import response_limit

VALVE_GROUPS = (5, 6)
# Past this many names, reading every tag is quicker than naming them.
_FEW_TAGS = 8000
_TYPE_FIELDS = (
    "lambda_du", "lambda_ce", "beta", "lambda_dd", "lambda_su", "lambda_sd", "mrt_hours",
    "mttr_hours", "hardware_type", "systematic_capability", "response_seconds",
    "test_effort_hours", "interval_method", "pfd_budget",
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
        return _plant(facility, day, types, tags, _failures(facility, day, tags), sifs)


def load_sifs(
    facility: Facility,
    sifs: Iterable[Sif],
    as_of: date | None = None,
    tags: Collection[str] = (),
    *,
    records: bool = True,
) -> Plant:
    """Only these SIFs (saved or not), their tags, any further tags, and the tags' relatives.

    Rates cannot be estimated from that: `status.functions_for` adds the stored ones. Without
    `records` (tests, outages, bypasses and repairs) it is quicker, and good only for averages.
    """
    day = as_of or timezone.localdate()
    inputs = [sif_input(sif) for sif in sifs]
    names = {*tags, *(name for sif in inputs for name in sif.tags)}
    with snapshot():
        types, ids = _types(facility), None
        if len(names) <= _FEW_TAGS:
            named = Tag.objects.filter(facility=facility, tag__in=names).order_by()
            ids = {pk for pair in named.values_list("pk", "parent") for pk in pair if pk}
            if records:
                ids |= set(Tag.objects.filter(parent__in=ids).values_list("pk", flat=True))
        found = _tags(facility, day, types, ids, records)
    return _plant(facility, day, types, found, [], inputs, whole_populations=False)


def load_estimate(kind: EquipmentType, as_of: date) -> Estimate:
    """One population's rates and periods on any day."""
    facility = kind.facility
    with snapshot():
        types = _types(facility)
        tags = _tags(facility, as_of, types, kind.tags.values("pk"))
        plant = _plant(facility, as_of, types, tags, _failures(facility, as_of, tags), [])
    return estimates_of(plant).get(kind.type) or no_experience(plant.types[kind.type])


def sif_input(sif: Sif) -> followup.Sif:
    return followup.Sif.from_json(*(getattr(sif, name) for name in SIF_FIELDS))


def followed_sifs(facility: Facility, day: date) -> QuerySet[Sif]:
    return Sif.objects.filter(Q(retired=None) | Q(retired__gt=day), facility=facility)


def _plant(
    facility: Facility,
    day: date,
    types: dict[int, followup.EquipmentType],
    tags: dict[int, followup.Tag],
    failures: list[Failure],
    sifs: list[followup.Sif],
    whole_populations: bool = True,
) -> Plant:
    settings = Settings(
        method=facility.method,
        keep_design_rate=facility.keep_design_rate,
        allowed_months=facility.interval_months,
        architecture_route=facility.architecture_route,
        mission_years=facility.mission_years,
    )
    by_name = {kind.name: kind for kind in types.values()}
    tags_by_name = {tag.name: tag for tag in tags.values()}
    return Plant(day, by_name, tags_by_name, failures, sifs, settings, whole_populations)


def _types(facility: Facility) -> dict[int, followup.EquipmentType]:
    closed = defaultdict(list)
    for pk, end in ClosedPeriod.objects.filter(type__facility=facility).values_list("type", "end"):
        closed[pk].append(end)
    return {
        kind.pk: followup.EquipmentType(
            name=kind.type,
            beta_d=kind.beta if kind.beta_d is None else kind.beta_d,
            partial_stroke=kind.group.number in VALVE_GROUPS,
            closed_periods=tuple(closed[kind.pk]),
            **{name: getattr(kind, name) for name in _TYPE_FIELDS},
        )
        for kind in EquipmentType.objects.filter(facility=facility).select_related("group")
    }


def _failures(facility: Facility, day: date, tags: dict[int, followup.Tag]) -> list[Failure]:
    reports = FailureReport.objects.filter(facility=facility).counted_du(day).order_by()
    rows = reports.values_list(
        "reference", "tag", "date", "failure_mode__code", "systematic", "common_cause"
    )
    return [
        Failure(reference, tags[tag].name, on, mode or "", systematic, common)
        for reference, tag, on, mode, systematic, common in rows
        if tag in tags
    ]


def _interval(full: float | None, partial: float | None, coverage: float | None) -> Interval | None:
    """An auxiliary tag has no full interval, and its own counts only for its partial tests."""
    months = full or partial
    return Interval(months, partial, coverage) if months else None


class _Records(NamedTuple):
    """By tag id."""

    outages: dict[int, list[tuple[date, date | None]]]
    last_full: dict[int, date]
    last_partial: dict[int, date]
    bypassed: set[int]
    unrepaired: set[int]


def _records(scope: dict[str, Any], day: date) -> _Records:
    def counted(records: QuerySet[Any]) -> QuerySet[Any]:
        return records.filter(**scope, voided=False, date__lte=day).order_by()

    outages = defaultdict(list)
    for pk, start, end in counted(Outage.objects.all()).values_list("tag", "date", "ended"):
        outages[pk].append((start, end))
    tested: dict[str, dict[int, date]] = {"full": {}, "partial": {}}
    tests = counted(ProofTest.objects.all()).values_list("tag", "kind")
    for pk, kind, last in tests.annotate(last=Max("date")):
        tested[kind][pk] = last
    bypassed = set(counted(Bypass.objects.active(day)).values_list("tag", flat=True))
    unrepaired = set(counted(FailureReport.objects.unrepaired(day)).values_list("tag", flat=True))
    return _Records(outages, tested["full"], tested["partial"], bypassed, unrepaired)


def _tags(
    facility: Facility,
    day: date,
    types: dict[int, followup.EquipmentType],
    ids: Any,
    records: bool = True,
) -> dict[int, followup.Tag]:
    """By id: all the facility's tags, or those whose ids are given."""
    scope = {"facility": facility} if ids is None else {"tag__in": ids}
    outages, last_full, last_partial, bypassed, unrepaired = (
        _records(scope, day) if records else _Records({}, {}, {}, set(), set())
    )
    changes = IntervalChange.objects.filter(
        **(scope if records and ids is not None else {"tag__facility": facility})
    )
    revised = {pk: _interval(*change.schedule) for pk, change in changes.in_force(day).items()}
    tags = Tag.objects.filter(**(scope if ids is None else {"pk__in": ids})).order_by()
    rows = tags.values_list(
        "pk", "tag", "type", "installed", "removed", "parent__tag",
        "design_test_months", *Schedule._fields, "test_coverage", "response_seconds",
        "size_inches", "interval_locked",
    )  # fmt: skip
    return {
        pk: followup.Tag(
            name,
            types[kind].name,
            installed,
            _interval(design or full, partial, partial_coverage),
            revised.get(pk) or _interval(full, partial, partial_coverage),
            parent,
            removed,
            coverage,
            response_limit(seconds, inches, None),
            locked,
            outages.get(pk, ()),
            last_full.get(pk),
            last_partial.get(pk),
            pk in bypassed,
            pk in unrepaired,
        )
        for (
            pk, name, kind, installed, removed, parent, design, full, partial, partial_coverage,
            coverage, seconds, inches, locked,
        ) in rows
    }  # fmt: skip
