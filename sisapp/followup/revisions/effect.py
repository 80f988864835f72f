"""What a set of new test schedules would do to the plant, as plain values that can be stored."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import islice
from typing import Any

from django.db.models import Q

from calc.engine.inputs import listed
from calc.followup import Functions, Interval, Plant, Scenario, Sif
from sisapp.core import formats
from sisapp.followup.models import FacilityStatus
from sisapp.followup.status import shapes
from sisapp.followup.status.loading import SIF_FIELDS, followed_sifs
from sisapp.followup.status.services import current_status, functions_for
from sisapp.records.models import FailureReport
from sisapp.register.models import Facility, IntervalChange, Tag
from sisapp.register.models import Sif as SifEntry
from sisapp.register.models.equipment import Schedule

Effect = dict[str, Any]
VERDICTS = {
    "breaks": ("bad", "Goes past its limit"),
    "worsens": ("bad", "Further past its limit"),
    "unknown": ("bad", "Cannot be calculated"),
    "misses": ("warn", "Still past its limit"),
    "regains": ("good", "Back within its limit"),
    "meets": ("good", "Within its limit"),
}
NEED_JUSTIFICATION = ("breaks", "worsens", "unknown")
# Rates drift a little with every day of service, which is no reason to check again.
DRIFT = 0.02


def words(schedule: Any) -> str:
    months, partial, coverage = schedule
    also = (
        f", partial test every {formats.months(partial)} (coverage {coverage:g})" if partial else ""
    )
    return formats.months(months) + also


def lengthens(old: Interval, new: Interval) -> bool:
    """In any respect: an auxiliary tag follows the full test, and gains nothing from a partial."""
    return new.test_months > old.test_months or new.effective_months > old.effective_months


def effect_of(facility: Facility, schedules: Mapping[str, Schedule]) -> Effect:
    """With today's rates in use. The tags must be main tags of the facility."""
    status = current_status(Facility.objects.get(pk=facility.pk))
    touched = sifs_using(status, schedules)
    flagged = {
        tag for flag in (*status.repeat_failures, *status.common_causes) for tag in flag.tags
    }
    functions = functions_for(status, touched, {*schedules, *flagged}, records=False)
    plant = functions.plant
    new = {name: Interval._make(schedule) for name, schedule in schedules.items()}
    longer = {n for n in new if (old := plant.tags[n].interval) and lengthens(old, new[n])}
    coming, counted = _coming(facility, plant)
    bases = [functions.current, *([functions.current.changed(intervals=coming)] if coming else [])]
    pairs = [(base, base.changed(intervals=new)) for base in bases]

    def gravity(row: dict[str, Any]) -> tuple[int, float]:
        return list(VERDICTS).index(row["verdict"]), -(row["after"] or 0) / (row["limit"] or 1)

    sifs = []
    for entry in touched:
        sif = plant.sif(entry.sif)
        longer_here = any(plant.main_tag(name).name in longer for name in sif.tags)
        rows = (_sif_effect(functions, sif, *pair, longer_here) for pair in pairs)
        sifs.append({**min(rows, key=gravity), "name": entry.name})

    types = {plant.tags[n].type for names in (new, *(s.tags for s in plant.sifs)) for n in names}
    populations = [each for each in status.populations if each.type in types]
    effect = {
        "changes": _changes(plant, new),
        "lengthens": bool(longer),
        "sifs": sorted(sifs, key=gravity),
        "du_failures": {each.type: each.du_failures for each in populations},
        "cautions": [
            *(text for each in populations for text in _beyond(each, plant, new, longer)),
            *(_doubts(status, plant, types, longer) if longer else []),
        ],
        "counts_revisions": counted,
    }
    digest = hashlib.sha256(json.dumps(effect, sort_keys=True).encode()).hexdigest()
    stamp = {"as_of": status.as_of.isoformat(), "data_revision": status.revision}
    return {**effect, **stamp, "id": digest[:16]}


def sifs_using(status: FacilityStatus, tags: Collection[str]) -> list[SifEntry]:
    """Those that use one of the tags, or an auxiliary that is tested with one."""
    held, names = Tag.objects.filter(facility=status.facility).order_by(), iter(tags)
    ids: set[Any] = set()
    while some := list(islice(names, 5000)):  # A query takes only so many values.
        mains = held.filter(tag__in=some).values("pk")
        for using in Q(pk__in=mains), Q(parent__in=mains):
            ids.update(Tag.objects.filter(using).order_by().values_list("sifs", flat=True))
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


def past_limit(effect: Effect) -> list[str]:
    """The SIFs for which the revision needs a justification."""
    return [row["sif"] for row in effect["sifs"] if row["verdict"] in NEED_JUSTIFICATION]


def _sif_effect(
    functions: Functions, sif: Sif, base: Scenario, changed: Scenario, longer: bool
) -> dict[str, Any]:
    before, after = (functions.evaluate(sif, each) for each in (base, changed))
    if after.value is None:
        verdict = "unknown"
    elif after.met:
        verdict = "meets" if before.met else "regains"
    elif before.met:
        verdict = "breaks"
    else:
        worse = longer if before.value is None else after.value > before.value * (1 + 1e-9)
        verdict = "worsens" if worse else "misses"
    return {
        "sif": sif.number,
        "measure": "PFH" if sif.high_demand else "PFD",
        "limit": sif.limit,
        "before": before.value,
        "after": after.value,
        "verdict": verdict,
    }


def _changes(plant: Plant, new: Mapping[str, Interval]) -> list[dict[str, Any]]:
    alike = defaultdict(list)
    for name in sorted(new):
        tag = plant.tags[name]
        alike[tag.type, tag.interval or new[name], new[name]].append(name)
    return [
        {"type": kind, "before": list(old), "after": list(interval), "tags": tags}
        for (kind, old, interval), tags in alike.items()
    ]


def _beyond(
    population: shapes.Population, plant: Plant, new: Mapping[str, Interval], longer: set[str]
) -> Iterator[str]:
    """Where longer intervals go beyond what a population's experience supports."""
    kind = population.type
    for proposal in population.intervals:
        if not (tags := longer.intersection(proposal.tags)):
            continue
        months = proposal.proposed_months
        offer = proposal.partial_option
        option = offer.interval if offer else None
        if not population.sufficient:
            yield f"{kind}: experience is not yet sufficient to lengthen the interval."
        elif any(
            lengthens(old.every(months), new[name]) and (not option or lengthens(option, new[name]))
            for name in tags
            if (old := plant.tags[name].interval)
        ):
            yield f"{kind}: tests would be rarer than the proposed {formats.months(months)}."
        if any(new[name].test_months > 2 * proposal.in_force_months for name in tags):
            yield f"{kind}: the interval would more than double."
        if proposal.locked:
            yield f"{kind}: an engineer has locked the interval of {listed(sorted(tags))}."
        yield from (f"{kind}: {note}" for note in proposal.notes)


def _doubts(
    status: FacilityStatus, plant: Plant, types: set[str], longer: set[str]
) -> Iterator[str]:
    """What the records say against the checklist."""
    reports = FailureReport.objects.filter(facility=status.facility, voided=False, counted_as="")
    if unclassified := reports.filter(tag__type__type__in=types).count():
        yield f"Reports on this equipment that have no class, and may be DU: {unclassified}."
    for flags, what in (
        (status.repeat_failures, "Repeated failures"),
        (status.common_causes, "A possible common cause"),
    ):
        flagged = {tag for flag in flags for tag in flag.tags}
        if tags := sorted(tag for tag in flagged if plant.main_tag(tag).name in longer):
            yield f"{what} on {listed(tags)}."


def differences(old: Effect, new: Effect) -> list[str]:
    """How the data have moved between two checks, where that could change a decision."""
    found = []
    for kind, count in new["du_failures"].items():
        if (was := old["du_failures"].get(kind, count)) != count:
            found.append(f"{kind}: {count} DU failures, where there were {was}.")
    if old["changes"] != new["changes"]:
        found.append("The type or the interval in force of some of its tags has changed.")
    earlier = {row["sif"]: row for row in old["sifs"]}
    for row in new["sifs"]:
        if not (was := earlier.pop(row["sif"], None)):
            found.append(f"{row['sif']} now depends on these tags too.")
        elif (was["verdict"], was["limit"]) != (row["verdict"], row["limit"]) or abs(
            (row["after"] or 0) - (was["after"] or 0)
        ) > DRIFT * (was["after"] or 0):
            found.append(f"{row['sif']}: {_outcome(row)}; it was {_outcome(was)}.")
    found += [f"{number} no longer depends on these tags." for number in earlier]
    return found + [caution for caution in new["cautions"] if caution not in old["cautions"]]


def _outcome(row: Mapping[str, Any]) -> str:
    value, limit = formats.scientific(row["after"], row["limit"]), formats.scientific(row["limit"])
    return f"{value} against {limit} ({VERDICTS[row['verdict']][1].lower()})"
