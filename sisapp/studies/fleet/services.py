from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import ROUND_CEILING, Context
from typing import Annotated

from django.db.models import QuerySet
from django.utils import timezone

from calc.followup.rates import Estimate
from calc.studies.fleet import Experience, Pool, pool
from sisapp.core import formats
from sisapp.core.errors import Refused
from sisapp.core.shapes import Shape, about
from sisapp.followup.models import FacilityStatus
from sisapp.followup.status.loading import load_estimate
from sisapp.followup.status.services import stored_status
from sisapp.register.models import EquipmentType, Facility, FormerKey
from sisapp.register.models.facility import fold
from sisapp.register.resources import Row


class FleetFacility(Shape, frozen=True):
    """One facility's experience of the type. Rates are per hour."""

    facility: str
    name: str
    type: Annotated[str, about("As this facility spells it.")]
    du_failures: int
    examined_hours: float
    assumed_hours: Annotated[float, about("The examined time for which no test is on record.")]
    lambda_design: float
    lambda_in_use: float
    lambda_observed: Annotated[float | None, about("DU failures over examined hours.")]
    lower: Annotated[float | None, about("With `upper`, the observed rate's 90 % range.")]
    upper: float | None
    lambda_pooled: Annotated[float | None, about("Null where there is too little to pool.")]


class Fleet(Shape, frozen=True):
    """The facilities that have a type, and the gamma distribution fitted to their rates."""

    type: str
    as_of: date
    shape: Annotated[float | None, about("Null, like `hours`, where one rate for all fits best.")]
    hours: float | None
    lambda_mean: Annotated[float | None, about("Null where there is too little to pool.")]
    differs: Annotated[bool, about("Whether the facilities show more spread than chance.")]
    conclusion: str
    warnings: list[str]
    facilities: list[FleetFacility]

    @property
    def size(self) -> int:
        return len(self.facilities)

    @property
    def du_failures(self) -> int:
        return sum(member.du_failures for member in self.facilities)

    @property
    def examined_hours(self) -> float:
        return sum(member.examined_hours for member in self.facilities)


Member = tuple[EquipmentType, Estimate]


def fleet_of(facilities: QuerySet[Facility], name: str, as_of: date | None = None) -> Fleet:
    """The types of that name in `facilities`, which must be those that the asker may see."""
    today, key = timezone.localdate(), fold(name)
    types = _named(facilities, key) if key.isprintable() else []
    if as_of and as_of > today:
        raise Refused("Cannot be in the future.", "as_of")
    if as_of and as_of != today:
        members = [(type_, load_estimate(type_, as_of)) for type_ in types]
    else:
        members = list(_with_estimates(types))
    if not (members := [member for member in members if _has_served(member[1])]):
        raise Refused(f"No facility has tags of a type named “{name}” in service.", "type")
    return _fleet(members, as_of or today)


def fleets_with(facility: Facility, facilities: QuerySet[Facility]) -> list[Fleet]:
    """Each type that this facility shares with another of the given ones."""
    by_name: dict[str, list[Member]] = defaultdict(list)
    for type_, estimate in _with_estimates(list(_types(facilities))):
        if _has_served(estimate):
            by_name[type_.folded_key].append((type_, estimate))
    return [
        _fleet(members, timezone.localdate())
        for _, members in sorted(by_name.items())
        if len(members) > 1 and any(type_.facility == facility for type_, _ in members)
    ]


def design_rate_from(fleet: Fleet, own: EquipmentType) -> Row | None:
    """The type's row for a revision that takes the fleet's result, or None if it has none.

    The design rate is the prior that the facility's own failures then update. A good facility's
    pooled rate would count its luck twice, so the fleet's mean is the least that is offered.
    """
    if not fleet.lambda_mean:
        return None
    pooled = (m.lambda_pooled or 0 for m in fleet.facilities if m.facility == own.facility.code)
    assumed = sum(member.assumed_hours for member in fleet.facilities)
    rate = max([fleet.lambda_mean, *pooled])
    rate = float(Context(prec=3, rounding=ROUND_CEILING).create_decimal(repr(rate)))
    return {
        "type": own.type,
        "lambda_du": rate,
        "lambda_ce": own.lambda_ce if (own.lambda_ce or 0) > rate else None,
        "source": own.Source.OPERATOR.value,
        "source_reference": f"The fleet on {fleet.as_of}: {fleet.du_failures} DU failures in "
        f"{fleet.examined_hours:,.0f} examined hours, at {fleet.size} facilities."
        + (f" For {assumed:,.0f} of those hours, no test is on record." if assumed else ""),
    }


def _types(facilities: QuerySet[Facility]) -> QuerySet[EquipmentType]:
    types = EquipmentType.objects.filter(facility__in=facilities)
    return types.select_related("facility").order_by("facility__code")


def _named(facilities: QuerySet[Facility], key: str) -> list[EquipmentType]:
    """If no type has this name today, an earlier name leads to the fleet of the present one."""
    if types := list(_types(facilities).filter(folded_key=key)):
        return types
    earlier = FormerKey.objects.filter(resource=EquipmentType.RESOURCE, folded_key=key, finds=True)
    renamed = _types(facilities).filter(pk__in=earlier.values("entry_id")).first()
    return _named(facilities, renamed.folded_key) if renamed else []


def _has_served(estimate: Estimate) -> bool:
    return bool(estimate.service_hours or estimate.du_failures)


def _with_estimates(types: Sequence[EquipmentType]) -> Iterator[Member]:
    """From the stored statuses, read in one query. One that is out of date is asked for again."""
    facilities = {type_.facility_id: type_.facility for type_ in types}
    held = FacilityStatus.objects.select_related("facility").in_bulk(facilities)
    for pk, facility in facilities.items():
        if pk not in held or held[pk].stale:
            held[pk] = stored_status(facility)
    for type_ in types:
        if estimate := held[type_.facility_id].estimates.get(type_.type):
            yield type_, estimate


def _experience(estimate: Estimate) -> Experience:
    return Experience(estimate.du_failures, estimate.examined_hours)


def _fleet(members: Sequence[Member], as_of: date) -> Fleet:
    pooled = pool([_experience(estimate) for _, estimate in members])
    return Fleet(
        type=members[0][0].type,
        as_of=as_of,
        shape=pooled.shape if pooled else None,
        hours=pooled.hours if pooled else None,
        lambda_mean=pooled.mean if pooled else None,
        differs=bool(pooled and pooled.differs),
        conclusion=_conclusion(pooled),
        warnings=list(_warnings(members)),
        facilities=[_facility(type_, estimate, pooled) for type_, estimate in members],
    )


def _facility(type_: EquipmentType, estimate: Estimate, pooled: Pool | None) -> FleetFacility:
    observed, lower, upper = estimate.observed or (None, None, None)
    return FleetFacility(
        facility=type_.facility.code,
        name=type_.facility.name,
        type=type_.type,
        du_failures=estimate.du_failures,
        examined_hours=estimate.examined_hours,
        assumed_hours=estimate.assumed_hours,
        lambda_design=estimate.lambda_design,
        lambda_in_use=estimate.lambda_in_use,
        lambda_observed=observed,
        lower=lower,
        upper=upper,
        lambda_pooled=pooled.rate_of(_experience(estimate)) if pooled else None,
    )


def _conclusion(pooled: Pool | None) -> str:
    if not pooled:
        return (
            "There is too little to pool. That needs two facilities with examined time, and at "
            "least one DU failure."
        )
    if pooled.differs:
        return (
            "The facilities' rates differ by more than chance explains. Look for the reason before "
            "you use one facility's experience in another."
        )
    return (
        "Chance can explain the differences between the facilities. They may have the same rate, "
        "but with few failures a real difference can stay hidden."
    )


def _warnings(members: Sequence[Member]) -> Iterator[str]:
    """What can make the facilities less alike, or their rates lower, than they seem."""
    types = [type_ for type_, _ in members]
    if len({type_.group_id for type_ in types}) > 1:
        yield "The types have one name but different equipment groups, so they may not be alike."
    if len({(fold(t.manufacturer), fold(t.model)) for t in types if t.manufacturer or t.model}) > 1:
        yield "The types have one name but different manufacturers or models."
    if assumed := [type_.facility.code for type_, estimate in members if estimate.assumed_hours]:
        hours = formats.hours(sum(estimate.assumed_hours for _, estimate in members))
        yield (
            f"For {hours} of the examined time, in {', '.join(assumed)}, no test is on record. "
            "If those tests were not done, the rates are too low."
        )
    if unclassed := sum(len(estimate.readings.unclassed) for _, estimate in members):
        yield f"Number of failure reports without a class, which may prove to be DU: {unclassed}."
