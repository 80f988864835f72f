"""What a set of new test schedules would do to the plant, as plain values that can be stored."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from calc.followup import Interval, PlantStatus, Scenario, Sif
from sisapp.core import formats
from sisapp.followup.storing import compute
from sisapp.records.models import FailureReport
from sisapp.register.models import Facility, IntervalChange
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
    computed = compute(facility)
    status, plant, today = computed.assessed, computed.assessed.plant, computed.status.as_of
    new = {name: Interval(*schedule) for name, schedule in schedules.items()}  # type: ignore[arg-type]
    moved = {name for name in plant.tags if plant.main_tag(name).name in new}
    longer = {n for n in new if (old := plant.tags[n].interval) and lengthens(old, new[n])}

    # Approved lengthenings count before their day. Shortenings do not: they can be cancelled.
    coming, named = {}, set()
    later = IntervalChange.objects.filter(tag__facility=facility, effective__gt=today)
    for name, reference, *schedule in later.values_list("tag__tag", "revision", *Schedule._fields):
        if (old := plant.tags[name].interval) and lengthens(old, Interval(*schedule)):
            coming[name] = Interval(*schedule)
            named.add(reference)
    now = status.functions.current
    bases = [now, now.changed(intervals=coming)] if coming else [now]
    pairs = [(base, base.changed(intervals=new)) for base in bases]

    names = dict(facility.sif_set.values_list("sif", "name"))
    touched = [sif for sif in plant.sifs if not moved.isdisjoint(sif.tags)]
    order = list(VERDICTS)
    sifs = []
    for sif in touched:
        longer_here = any(plant.main_tag(name).name in longer for name in sif.tags)
        rows = (_sif_effect(status, sif, *pair, longer_here) for pair in pairs)
        worst = min(rows, key=lambda row: (order.index(row["verdict"]), -(row["after"] or 0)))
        sifs.append({**worst, "name": names[sif.number]})
    sifs.sort(key=lambda row: (order.index(row["verdict"]), row["sif"]))

    types = {plant.tags[name].type for name in moved}
    types |= {plant.tags[name].type for sif in touched for name in sif.tags}
    unclassified = FailureReport.objects.filter(
        facility=facility, voided=False, counted_as="", tag__type__type__in=types
    ).count()
    effect = {
        "changes": _changes(status, new),
        "lengthens": bool(longer),
        "sifs": sifs,
        "du_failures": {t: status.populations[t].estimate.du_failures for t in sorted(types)},
        "cautions": list(_cautions(status, new, longer, unclassified)),
        "counts_revisions": sorted(named),
    }
    digest = hashlib.sha256(json.dumps(effect, sort_keys=True).encode()).hexdigest()
    return {
        **effect,
        "id": digest[:16],
        "as_of": today.isoformat(),
        "data_revision": computed.status.revision,
    }


def past_limit(effect: Effect) -> list[str]:
    """The SIFs for which the revision needs a justification."""
    return [row["sif"] for row in effect["sifs"] if row["verdict"] in NEED_JUSTIFICATION]


def _sif_effect(
    status: PlantStatus, sif: Sif, base: Scenario, changed: Scenario, longer: bool
) -> dict[str, Any]:
    before, after = (status.functions.evaluate(sif, each) for each in (base, changed))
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


def _changes(status: PlantStatus, new: Mapping[str, Interval]) -> list[dict[str, Any]]:
    alike = defaultdict(list)
    for name in sorted(new):
        tag = status.plant.tags[name]
        alike[tag.type, tag.interval or new[name], new[name]].append(name)
    return [
        {"type": kind, "before": list(old), "after": list(interval), "tags": tags}
        for (kind, old, interval), tags in alike.items()
    ]


def _cautions(
    status: PlantStatus, new: Mapping[str, Interval], longer: set[str], unclassified: int
) -> Iterator[str]:
    """Where longer intervals go beyond what the records support."""
    if not longer:
        return
    if unclassified:
        yield f"Reports on this equipment that have no class, and may be DU: {unclassified}."
    for kind, population in status.populations.items():
        for proposal in population.proposals:
            if not (tags := longer.intersection(proposal.tags)):
                continue
            option, months = proposal.partial_option, proposal.proposed_months
            if not population.estimate.sufficient:
                yield f"{kind}: experience is not yet sufficient to lengthen the interval."
            elif any(
                lengthens(old.every(months), new[name])
                and not (option and not lengthens(option, new[name]))
                for name in tags
                if (old := status.plant.tags[name].interval)
            ):
                yield f"{kind}: tests would be rarer than the proposed {formats.months(months)}."
            if any(new[name].test_months > 2 * proposal.in_force_months for name in tags):
                yield f"{kind}: the interval would more than double."
            if proposal.locked:
                yield f"{kind}: an engineer has locked the interval of {listed(sorted(tags))}."
            yield from (f"{kind}: {note}" for note in proposal.notes)
    for flags, what in (
        (status.repeat_failures, "Repeated failures"),
        (status.common_causes, "A possible common cause"),
    ):
        if tags := {
            tag for flag in flags for tag in flag.tags if status.plant.main_tag(tag).name in longer
        }:
            yield f"{what} on {listed(sorted(tags))}."


def listed(names: list[str], most: int = 5) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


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
