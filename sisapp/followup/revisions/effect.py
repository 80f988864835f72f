"""What a revision would do to the plant."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import timedelta
from itertools import islice

from django.utils import timezone

from calc.followup import Interval, Plant, Scenario
from calc.followup.comparison import VERDICTS, Comparison, Side, compare
from calc.followup.plant import lengthens
from sisapp.core.errors import Refused
from sisapp.followup.models import Revision
from sisapp.followup.revisions import cautions
from sisapp.followup.revisions.contents import NOTHING, Contents
from sisapp.followup.revisions.shapes import Effect, Rescheduling, SifEffect
from sisapp.followup.revisions.trial import try_out
from sisapp.followup.status.services import current_status
from sisapp.register.corrections import corrections
from sisapp.register.models import Facility, IntervalChange, Schedule
from sisapp.register.resources import SIFS, TAGS, TYPES
from sisapp.register.shapes import SETTINGS, EntryEdit

# Both are sisapp's choice: a quarter of a year covers the usual time from an edit to a decision.
RECENT_DAYS, CORRECTIONS_KEPT = 90, 20


def effect_of(facility: Facility, contents: Contents) -> Effect:
    """With today's records, or `Refused` if the register would not take the contents."""
    status = current_status(Facility.objects.get(pk=facility.pk))
    later = facility.interval_revisions.filter(
        state=Revision.State.APPROVED, effective__gt=status.as_of
    )
    with_rows = list(later.exclude(rows={}).values_list("reference", flat=True))
    edits, pairs = try_out(status, contents, others_coming=bool(with_rows))
    if not (edits or contents.schedules):
        raise Refused(NOTHING)
    today, revised = pairs[0]
    plant = today.functions.plant
    new = {name: Interval._make(schedule) for name, schedule in contents.schedules.items()}
    coming, counted = _coming(facility, plant)
    effects = _gravest(pairs, new, coming, edits)

    sifs = [side.sifs[n] for n in effects for side in (today, revised) if n in side.sifs]
    tags = {*new, *(name for sif in sifs for name in sif.tags)}
    plants = plant, revised.functions.plant
    types = {one.tags[name].type for one in plants for name in tags if name in one.tags}
    populations = [population for population in status.populations if population.type in types]
    longer = {n: new[n] for n in new if (old := plant.tags[n].interval) and lengthens(old, new[n])}
    rarer = {*longer, *_tested_less(today, revised, edits, new)}
    warnings = [c for p in populations for c in cautions.beyond_experience(p, plant, longer)]
    if longer:
        warnings += cautions.against_checklist(status, plant, types, longer)
    warnings += cautions.on_evidence(today.functions, rarer, new)
    since = timezone.now() - timedelta(RECENT_DAYS)
    unapproved = corrections(facility, since, replacements=True)
    recent = (c for c in unapproved if c.bears_on(effects, tags, types))
    titles = dict(facility.sif_set.order_by().values_list("sif", "name"))
    titles |= {
        e.key: str(e.after["name"]) for e in edits if e.resource == SIFS.name and not e.before
    }
    return Effect(
        changes=_changes(plant, new),
        lengthens=bool(rarer),
        sifs=sorted((_row(e, titles[number]) for number, e in effects.items()), key=_gravity),
        du_failures={population.type: population.du_failures for population in populations},
        cautions=warnings,
        counts_revisions=sorted({*counted, *with_rows}),
        as_of=status.as_of,
        data_revision=status.revision,
        edits=edits,
        corrections=list(islice(recent, CORRECTIONS_KEPT)) if effects else [],
    )


def _gravest(
    pairs: list[tuple[Side, Side]],
    new: Mapping[str, Interval],
    coming: Mapping[str, Interval],
    edits: list[EntryEdit],
) -> dict[str, Comparison]:
    """Each affected SIF, today or with the approved changes to come, whichever is worse."""
    gravest: dict[str, Comparison] = {}
    for before, after in pairs:
        # Planned against planned: for a tag that runs late, a longer interval must not look better.
        planned = {n: i for n in new if (i := before.functions.plant.tags[n].interval)}
        for ahead in ({}, coming) if coming else ({},):
            sides = before.tested({**planned, **ahead}), after.tested({**ahead, **new})
            for effect in compare(*sides, _affected(*sides, new, edits), statuses=bool(edits)):
                rival = gravest.get(effect.sif.number)
                if not rival or _gravity(_row(effect, "")) <= _gravity(_row(rival, "")):
                    gravest[effect.sif.number] = effect
    return gravest


def _affected(before: Side, after: Side, new: Collection[str], edits: list[EntryEdit]) -> list[str]:
    """The SIFs whose inputs or figures the revision changes."""
    numbers = {*before.using(new), *after.using(new)}
    if not edits:
        return sorted(numbers)
    edited = defaultdict(set)
    for edit in edits:
        edited[edit.resource].add(edit.key)
    tags = after.functions.plant.tags
    touched = {
        name
        for name, tag in tags.items()
        if name in edited[TAGS.name]
        or tag.parent in edited[TAGS.name]
        or tag.type in edited[TYPES.name]
        or tag.replacements != before.functions.plant.tags.get(name, tag).replacements
    }
    return sorted(
        effect.sif.number
        for effect in compare(before, after)
        if edited[SETTINGS]
        or effect.sif.number in numbers
        or effect.sif.number in edited[SIFS.name]
        or effect.before != effect.after
        or not touched.isdisjoint(effect.sif.tags)
    )


def _tested_less(
    before: Side, after: Side, edits: list[EntryEdit], rescheduled: Collection[str]
) -> Iterator[str]:
    """The tags whose tests an edit makes rarer, such as by giving them another parent."""
    for edit in edits:
        if edit.resource == TAGS.name and edit.before is not None and edit.key not in rescheduled:
            old, new = (
                s.functions.calculator.interval(edit.key, Scenario()) for s in (before, after)
            )
            if lengthens(old, new):
                yield edit.key


def _coming(facility: Facility, plant: Plant) -> tuple[dict[str, Interval], set[str]]:
    """Approved lengthenings count before their day. Shortenings do not: they can be cancelled."""
    intervals, revisions = {}, set()
    later = IntervalChange.objects.filter(tag__facility=facility, effective__gt=plant.as_of)
    for name, reference, *schedule in later.values_list("tag__tag", "revision", *Schedule._fields):
        old, new = name in plant.tags and plant.tags[name].interval, Interval._make(schedule)
        if name not in plant.tags:
            intervals[name] = new  # A SIF may take this tag in by the revision that is checked.
        elif old and lengthens(old, new):
            intervals[name] = new
            revisions.add(reference)
    return intervals, revisions


def _row(effect: Comparison, name: str) -> SifEffect:
    sif, before = effect.sif, effect.before
    return SifEffect(
        sif=sif.number,
        name=name,
        measure="PFH" if sif.high_demand else "PFD",
        limit=sif.limit,
        before=before.value if before else None,
        after=effect.after.value if effect.after else None,
        verdict=effect.verdict,
        limit_before=before.limit if before and before.limit != sif.limit else None,
        off_target=bool(
            (was := effect.status_before) and (not was.current.met or was.achieved.failed)
        ),
    )


def _gravity(row: SifEffect) -> tuple[int, float]:
    return VERDICTS.index(row.verdict), -(row.after or 0) / (row.limit or 1)


def _changes(plant: Plant, new: Mapping[str, Interval]) -> list[Rescheduling]:
    alike = defaultdict(list)
    for name in sorted(new):
        tag = plant.tags[name]
        alike[tag.type, Schedule(*(tag.interval or new[name])), Schedule(*new[name])].append(name)
    return [Rescheduling(*change, tags) for change, tags in alike.items()]
