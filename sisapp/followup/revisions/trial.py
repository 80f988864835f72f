"""The plant without a revision and with it, as if it took effect today."""

from collections.abc import Callable, Collection
from contextlib import nullcontext
from datetime import date
from typing import NamedTuple

from django.db import connection

from calc.followup import Functions, Plant
from calc.followup.comparison import Side
from calc.followup.populations import no_experience
from sisapp.accounts.audit import COMMAND_LINE
from sisapp.followup.models import FacilityStatus
from sisapp.followup.revisions.applying import add_schedules, fitting_tags, save_rows
from sisapp.followup.revisions.contents import Contents
from sisapp.followup.status.loading import SIF_FIELDS, followed_sifs, load_plant, load_sifs
from sisapp.register.history import take_effect
from sisapp.register.models import DatedChange, Facility, Sif, Tag
from sisapp.register.models.facility import fold, in_parts
from sisapp.register.rehearsal import rehearsal
from sisapp.register.resources import SIFS, TAGS
from sisapp.register.scratch import scratch_copy
from sisapp.register.shapes import EntryEdit

Load = Callable[[Facility], Plant]


class Tried(NamedTuple):
    edits: list[EntryEdit]
    pairs: list[tuple[Side, Side]]
    """Before and after: with today's register, and with the approved changes to come, if any."""


def sifs_using(status: FacilityStatus, tags: Collection[str]) -> list[Sif]:
    """Those that use one of the tags, or an auxiliary that is tested with one."""
    held = Tag.objects.filter(facility=status.facility).order_by()
    ids: set[int] = set()
    for some in in_parts(tags):
        mains = held.filter(tag__in=some)
        for using in mains, Tag.objects.filter(parent__in=mains).order_by():
            used = using.values_list("sifs", flat=True)
            ids.update(filter(None, used))
    return list(followed_sifs(status.facility, status.as_of).filter(pk__in=ids).only(*SIF_FIELDS))


def try_out(status: FacilityStatus, contents: Contents, *, others_coming: bool) -> Tried:
    """Nothing is kept. `others_coming` says whether approved rows wait for their day."""
    facility, day = status.facility, status.as_of
    whole = others_coming or bool(contents.rows.keys() - {SIFS.name})
    keys = {fold(row.get(SIFS.key)) for row in contents.rows.get(SIFS.name, ())}

    def load(facility: Facility) -> Plant:
        if whole:
            return load_plant(facility, day)
        # No rate can move, so the SIFs that it touches are enough.
        sifs = {sif.pk: sif for sif in sifs_using(status, contents.schedules)}
        if named := [sif.pk for sif in Sif.lookup(facility, keys).values()]:
            sifs |= followed_sifs(facility, day).in_bulk(named)
        return load_sifs(facility, sifs.values(), day, contents.schedules)

    def side(plant: Plant) -> Side:
        if whole:
            return Side.of(plant)
        rates = {n: status.estimates.get(n) or no_experience(t) for n, t in plant.types.items()}
        return Side(Functions(plant, rates, {}))

    if not contents.rows and not whole:
        today = side(load(facility))
        return Tried([], [(today, today)])
    # Reading a whole plant takes long enough to hold up other writers, so it is done on a copy.
    with scratch_copy(facility) if whole and not connection.in_atomic_block else nullcontext():
        edits, *plants = _rehearse(facility, contents, day, load, coming=False)
        if others_coming:
            plants += _rehearse(facility, contents, day, load, coming=True)[1:]
    sides = [side(plant) for plant in plants]
    return Tried(edits, list(zip(sides[::2], sides[1::2], strict=True)))


def _rehearse(
    facility: Facility, contents: Contents, day: date, load: Load, *, coming: bool
) -> tuple[list[EntryEdit], Plant, Plant]:
    with rehearsal(facility, COMMAND_LINE) as trial:
        facility = trial.facility
        if coming:
            facility.dated_changes.filter(applied=False).update(effective=day)
            take_effect(facility, day, facility.changed_at)
            facility.sif_set.filter(followed_from__gt=day).update(followed_from=day)
            facility.refresh_from_db()
        before = load(facility)
        add_schedules(fitting_tags(facility, contents), contents, day, "")
        save_rows(facility, trial.actor, contents.rows)
        edits = trial.edits()
        _bring_forward(facility, edits, day, contents.correction)
        if not contents.correction:
            _date_coverages(facility, edits, day)
        return edits, before, load(facility)


def _bring_forward(facility: Facility, edits: list[EntryEdit], day: date, correction: bool) -> None:
    """A tag that goes in or out later, or a SIF that is retired later, does so today."""

    def names(resource: str, column: str, *, new: bool) -> list[list[str]]:
        own = (e for e in edits if e.resource == resource and e.after.get(column))
        return list(in_parts(edit.key for edit in own if edit.before is None or not new))

    tags, sifs = facility.tag_set, facility.sif_set
    for some in names(TAGS.name, "installed", new=True):
        # Only a correction gives a new tag service time from before the revision.
        moved = tags.filter(installed__gt=day) if correction else tags
        moved.filter(tag__in=some).update(installed=day)
    for some in names(TAGS.name, "removed", new=False):
        tags.filter(tag__in=some, removed__gt=day, installed__lte=day).update(removed=day)
    for some in names(SIFS.name, "retired", new=False):
        sifs.filter(sif__in=some, retired__gt=day).update(retired=day)


def _date_coverages(facility: Facility, edits: list[EntryEdit], day: date) -> None:
    """A revised test coverage holds from today, so it adds nothing to the examined time yet."""
    revised = {
        edit.key: (edit.before, edit.after)
        for edit in edits
        if edit.resource == TAGS.name and edit.before and "test_coverage" in edit.after
    }
    for some in in_parts(revised):
        tags = facility.tag_set.filter(tag__in=some).values_list("pk", "tag")
        DatedChange.objects.bulk_create(
            DatedChange(
                facility=facility,
                tag_id=pk,
                effective=day,
                before={"test_coverage": revised[tag][0]["test_coverage"]},
                after={"test_coverage": revised[tag][1]["test_coverage"]},
                applied=True,
            )
            for pk, tag in tags
        )
