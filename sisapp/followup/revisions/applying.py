"""Writing a revision's contents to the register, and taking them back before their day."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from django.db.models import ProtectedError
from django.utils import timezone

from sisapp.core.errors import Problem, Refused
from sisapp.followup.revisions.contents import Contents, coverages_in
from sisapp.followup.revisions.schedules import Held, tags_named
from sisapp.followup.revisions.shapes import Effect
from sisapp.register import history
from sisapp.register.changes import Change, Reviser
from sisapp.register.models import Facility, FormerKey, IntervalChange, Schedule, Sif, Tag
from sisapp.register.models.facility import fold, in_parts
from sisapp.register.models.history import Dated
from sisapp.register.rehearsal import REVISABLE, Rows
from sisapp.register.resources import RESOURCES, SIFS, TAGS, TYPES
from sisapp.register.services.facilities import update_facility
from sisapp.register.shapes import SETTINGS

# These are saved at approval whatever the revision's day: no figure depends on them.
_UNDATED = (
    "updated_at", "changed_at", "revision", "external_id", "folded_external_id", "in_operation",
)  # fmt: skip


def save_rows(facility: Facility, actor: Reviser, rows: Rows, reason: str = "") -> None:
    """Save as each resource always does. A problem is named by its place among the rows."""
    for name in filter(rows.__contains__, REVISABLE):
        try:
            if name == SETTINGS:
                update_facility(facility=facility, actor=actor, values=rows[name][0], reason=reason)
            else:
                RESOURCES[name].save(facility=facility, actor=actor, rows=rows[name], reason=reason)
        except Refused as refusal:
            raise Refused(_placed(problem, name, rows) for problem in refusal.problems) from None


def _placed(problem: Problem, name: str, rows: Rows) -> Problem:
    place = ["settings" if name == SETTINGS else name, problem.index, problem.field]
    message = problem.message
    if problem.index is not None and (key := rows[name][problem.index].get(RESOURCES[name].key)):
        message = f"{key}: {RESOURCES[name].in_words(problem)}"
    field = ".".join(str(part) for part in place if part is not None)
    return replace(problem, message=message, field=field)


def fitting_tags(facility: Facility, contents: Contents) -> list[Held]:
    """The tags that get a new schedule, or `Refused` if a schedule no longer fits its tag."""
    coverages = coverages_in(contents.rows.get(TAGS.name, []))
    tags = tags_named(facility, [*contents.schedules, *coverages])
    for name in contents.schedules:
        if (tag := tags.get(fold(name))) is None or tag.parent or tag.tag != name:
            raise Refused(f"{name} has changed and no longer fits. Raise a new revision.")
    for key, tag in tags.items():
        partial = contents.schedules.get(tag.tag, tag.schedule).partial_test_coverage
        if not tag.parent and (partial or 0) > coverages.get(key, tag.test_coverage):
            raise Refused(f"{tag.tag}: A partial test cannot cover more than the full test.")
    return [tags[fold(name)] for name in contents.schedules]


def refuse_before_last_revision(tags: list[Held], day: date | None) -> None:
    if day and (later := [tag for tag in tags if tag.revised and tag.revised > day]):
        tag, revised = later[0].tag, later[0].revised
        raise Refused(f"The day cannot be before {revised}, when {tag} was revised.", "effective")


def add_schedules(tags: list[Held], contents: Contents, day: date | None, reference: str) -> None:
    """From the day or, without one, from when each tag's present schedule began."""
    refuse_before_last_revision(tags, day)
    changes = (
        IntervalChange(
            tag_id=tag.pk,
            effective=day or tag.revised or min(tag.installed, timezone.localdate()),
            revision=reference,
            **contents.schedules[tag.tag]._asdict(),
        )
        for tag in tags
    )
    IntervalChange.objects.bulk_create(changes, batch_size=1000)


def put_in_force(current: Change, contents: Contents, day: date | None, reference: str) -> None:
    """From the day on. A correction has no day: it replaces the present values where they held."""
    facility = current.facility
    why = f"Revision {reference}, from {day}" if day else f"Revision {reference}, a correction"
    tags = fitting_tags(facility, contents)
    add_schedules(tags, contents, day, reference)
    for tag in tags:
        before, after = tag.schedule._asdict(), contents.schedules[tag.tag]._asdict()
        current.log("revised", TAGS.name, tag.tag, before=before, after=after, reason=why)
    for some in in_parts(tag.pk for tag in tags):
        # For a maintenance system that asks what has changed since it last looked.
        Tag.objects.filter(pk__in=some).update(updated_at=current.at)
    current.flush()

    held = {(type(entry), entry.pk): entry for entry in _entries(facility, contents.rows)}
    rows = contents.rows if contents.correction or not day else _from(day, facility, contents.rows)
    save_rows(facility, Reviser.of(current.actor), rows, why)
    if not day or not rows:
        return
    applied = day <= timezone.localdate()
    for entry in _entries(facility, rows):
        if (old := held.get((type(entry), entry.pk))) is None:
            if isinstance(entry, Sif):
                history.write(entry, {"followed_from": day}, entry.updated_at)
        elif names := _differing(old, entry):
            before, after = ({name: getattr(one, name) for name in names} for one in (old, entry))
            history.record(entry, before, after, day, reference, applied=applied)
            if not applied:
                history.write(entry, before, getattr(entry, "updated_at", current.at))
    history.note_next_change(facility)


def _entries(facility: Facility, rows: Rows) -> Iterator[Dated]:
    if SETTINGS in rows:
        yield Facility.objects.get(pk=facility.pk)
    for resource in (TYPES, TAGS, SIFS):
        keys = {fold(row[resource.key]) for row in rows.get(resource.name, ())}
        yield from resource.model.lookup(facility, keys).values()


def _differing(old: Dated, new: Dated) -> list[str]:
    """A tag's type is left out: a replacement gives it its own day, and a correction has none."""
    units = ("type_id", "first_type_id", "serial", "first_serial")
    names = (field.attname for field in new._meta.concrete_fields)
    return [
        name
        for name in names
        if name not in (*_UNDATED, *units) and getattr(old, name) != getattr(new, name)
    ]


def _from(day: date, facility: Facility, rows: Rows) -> Rows:
    """With no new tag installed before the day, since that would add service to earlier days."""
    if not (tags := rows.get(TAGS.name)):
        return rows
    held = tags_named(facility, [row["tag"] for row in tags])
    return rows | {
        TAGS.name: [
            row
            if fold(row["tag"]) in held
            else {**row, "installed": max(date.fromisoformat(row["installed"]), day)}
            for row in tags
        ]
    }


def take_back(current: Change, effect: Effect, reference: str) -> None:
    """Remove what an approved revision has set for a day that has not come."""
    facility, why = current.facility, f"Revision {reference} was cancelled"
    schedules = IntervalChange.objects.filter(tag__facility=facility, revision=reference)
    staying = tags_named(facility, list(schedules.values_list("tag__tag", flat=True)))
    for name, *schedule in schedules.values_list("tag__tag", *Schedule._fields):
        before, after = Schedule(*schedule)._asdict(), staying[fold(name)].schedule._asdict()
        current.log("unrevised", TAGS.name, name, before=before, after=after, reason=why)
    Tag.objects.filter(pk__in=schedules.values("tag")).update(updated_at=current.at)
    schedules.delete()
    facility.dated_changes.filter(revision=reference).delete()
    history.note_next_change(facility)
    for edit in effect.edits:
        if edit.before is not None:
            undone = {"before": edit.after, "after": edit.before}
            current.log("unrevised", edit.resource, edit.key, reason=why, **undone)
    added = [(edit.resource, fold(edit.key)) for edit in effect.edits if edit.before is None]
    sifs = Sif.lookup(facility, [key for resource, key in added if resource == SIFS.name])
    tags = Tag.lookup(facility, [key for resource, key in added if resource == TAGS.name])
    for sif in sifs.values():
        _drop(current, sif, {"retired": sif.followed_from}, why)
    for tag in sorted(tags.values(), key=lambda tag: tag.parent_id is None):  # Auxiliaries first.
        _drop(current, tag, {"removed": tag.installed}, why)


def _drop(current: Change, entry: Sif | Tag, ending: history.Values, why: str) -> None:
    """Delete what the revision added. What is in use already stays, and ends on its first day."""
    name, former = str(entry), FormerKey.of(entry)
    try:
        if isinstance(entry, Tag) and entry.sifs.exists():
            raise ProtectedError(name, set())
        entry.delete()
    except ProtectedError:
        history.write(entry, ending, current.at)
        current.log("unrevised", entry.RESOURCE, name, after=ending, reason=why)
    else:
        former.delete()
        current.log("deleted", entry.RESOURCE, name, reason=why)
