"""What a set of new test schedules would do to the plant."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from itertools import islice

from django.db.models import Q

from calc.followup import Interval, Plant
from calc.followup.comparison import VERDICTS, Comparison, Side, compare
from sisapp.followup.models import FacilityStatus
from sisapp.followup.revisions.cautions import against_checklist, beyond_experience
from sisapp.followup.revisions.schedules import lengthens
from sisapp.followup.revisions.shapes import Effect, Rescheduling, SifEffect
from sisapp.followup.status.loading import SIF_FIELDS, followed_sifs
from sisapp.followup.status.services import current_status, functions_for
from sisapp.register.models import Facility, IntervalChange, Schedule, Sif, Tag


def effect_of(facility: Facility, schedules: Mapping[str, Schedule]) -> Effect:
    """With today's rates in use. The tags must be main tags of the facility."""
    status = current_status(Facility.objects.get(pk=facility.pk))
    touched = sifs_using(status, schedules)
    patterns = (*status.repeat_failures, *status.common_causes)
    flagged = {tag for pattern in patterns for tag in pattern.tags}
    today = Side(functions_for(status, touched, {*schedules, *flagged}))
    plant = today.functions.plant
    new = {name: Interval._make(schedule) for name, schedule in schedules.items()}
    longer = {n: new[n] for n in new if (old := plant.tags[n].interval) and lengthens(old, new[n])}

    coming, counted = _coming(facility, plant)
    bases = [today, *([today.tested(coming)] if coming else [])]
    names = {entry.sif: entry.name for entry in touched}
    sifs = [
        min((_sif_effect(effect, names) for effect in on_each_base), key=_gravity)
        for on_each_base in zip(*(compare(base, base.tested(new)) for base in bases), strict=True)
    ]

    types = {plant.tags[n].type for tags in (new, *(s.tags for s in plant.sifs)) for n in tags}
    populations = [population for population in status.populations if population.type in types]
    cautions = [c for p in populations for c in beyond_experience(p, plant, longer)]
    if longer:
        cautions += against_checklist(status, plant, types, longer)
    return Effect(
        changes=_changes(plant, new),
        lengthens=bool(longer),
        sifs=sorted(sifs, key=_gravity),
        du_failures={population.type: population.du_failures for population in populations},
        cautions=cautions,
        counts_revisions=counted,
        as_of=status.as_of,
        data_revision=status.revision,
    )


def sifs_using(status: FacilityStatus, tags: Collection[str]) -> list[Sif]:
    """Those that use one of the tags, or an auxiliary that is tested with one."""
    held, names = Tag.objects.filter(facility=status.facility).order_by(), iter(tags)
    ids: set[int] = set()
    while some := list(islice(names, 5000)):  # A query takes only so many values.
        mains = held.filter(tag__in=some).values("pk")
        for using in Q(pk__in=mains), Q(parent__in=mains):
            used = Tag.objects.filter(using).order_by().values_list("sifs", flat=True)
            ids.update(filter(None, used))
    sifs = followed_sifs(status.facility, status.as_of).filter(pk__in=ids)
    return list(sifs.only("name", *SIF_FIELDS))


def _coming(facility: Facility, plant: Plant) -> tuple[dict[str, Interval], list[str]]:
    """Approved lengthenings count before their day. Shortenings do not: they can be cancelled."""
    intervals, revisions = {}, set()
    later = IntervalChange.objects.filter(tag__facility=facility, effective__gt=plant.as_of)
    for name, reference, *schedule in later.values_list("tag__tag", "revision", *Schedule._fields):
        old, new = name in plant.tags and plant.tags[name].interval, Interval._make(schedule)
        if old and lengthens(old, new):
            intervals[name] = new
            revisions.add(reference)
    return intervals, sorted(revisions)


def _sif_effect(effect: Comparison, names: Mapping[str, str]) -> SifEffect:
    sif = effect.sif
    return SifEffect(
        sif=sif.number,
        name=names[sif.number],
        measure="PFH" if sif.high_demand else "PFD",
        limit=sif.limit,
        before=effect.before.value if effect.before else None,
        after=effect.after.value if effect.after else None,
        verdict=effect.verdict,
    )


def _gravity(row: SifEffect) -> tuple[int, float]:
    return VERDICTS.index(row.verdict), -(row.after or 0) / (row.limit or 1)


def _changes(plant: Plant, new: Mapping[str, Interval]) -> list[Rescheduling]:
    alike = defaultdict(list)
    for name in sorted(new):
        tag = plant.tags[name]
        alike[tag.type, Schedule(*(tag.interval or new[name])), Schedule(*new[name])].append(name)
    return [Rescheduling(*change, tags) for change, tags in alike.items()]
