"""The revisions that await approval or their day. A thing can be in only one of them."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from django.db.models import Q, QuerySet
from django.utils import timezone
from msgspec.structs import replace

from calc.engine.inputs import listed
from sisapp.core.errors import Problem
from sisapp.core.shapes import to_json
from sisapp.followup.models.revisions import Revision
from sisapp.followup.revisions.contents import Contents
from sisapp.followup.revisions.shapes import Effect
from sisapp.register.history import renamed_in
from sisapp.register.models import Entry, Facility
from sisapp.register.models.facility import fold
from sisapp.register.rehearsal import rows_of
from sisapp.register.resources import RESOURCES, SIFS, TAGS, TYPES, Row
from sisapp.register.resources.deleting import in_use


def contents_in(revision: Revision) -> Contents:
    return Contents(revision.schedules, revision.rows, revision.correction)


def _pending(facility: Facility) -> QuerySet[Revision]:
    coming = Q(state=Revision.State.APPROVED, effective__gt=timezone.localdate())
    return facility.interval_revisions.filter(Q(state=Revision.State.WAITING) | coming)


def pending_revisions(facility: Facility) -> dict[tuple[str, str], Revision]:
    """By resource and folded key. One each, so that an older decision never overwrites a newer."""
    return {
        subject: revision
        for revision in _pending(facility).defer("raised_effect", "effect")
        for subject in contents_in(revision).subjects
    }


def in_the_way(facility: Facility, wanted: Contents | Collection[str]) -> dict[Revision, str]:
    """The pending revisions that cover the contents or the tags, each with what must come first."""
    subjects: Mapping[tuple[str, str], str] = (
        wanted.subjects
        if isinstance(wanted, Contents)
        else {(TAGS.name, fold(tag)): tag for tag in wanted}
    )
    pending, covered = pending_revisions(facility), defaultdict(list)
    for subject in sorted(pending.keys() & subjects.keys()):
        covered[pending[subject]].append(subjects[subject])
    return {
        revision: f"Revision {revision} changes {listed(names, 3)} from {revision.effective}. "
        "Wait for that day, or ask an approver to cancel it."
        if revision.coming
        else f"Revision {revision} awaits approval for {listed(names, 3)}. "
        "Have it approved or rejected first, or withdraw it."
        for revision, names in covered.items()
    }


def used_in_revisions(entries: Sequence[Entry], **signal: object) -> list[Problem]:
    """What a pending revision changes cannot be deleted, since another could take its name."""
    pending = pending_revisions(entries[0].facility)
    subjects = ((entry, pending.get((entry.RESOURCE, entry.folded_key))) for entry in entries)
    return [in_use(entry, revision) for entry, revision in subjects if revision]


def follow_rename(facility: Facility, resource: str, old: str, new: str, **signal: object) -> None:
    """A pending revision holds things by name. One that is over stays as it was decided."""
    rename = _Rename(resource, old, new)
    for revision in _pending(facility):
        first, latest = rename.effect(revision.first_effect), rename.effect(revision.latest_effect)
        revision.raised_effect, revision.effect = to_json(first), to_json(latest)
        revision.rows = rows_of(first.edits)
        schedules = revision.new_schedules.items()
        revision.new_schedules = {rename.name(TAGS.name, tag): given for tag, given in schedules}
        revision.save(update_fields=["raised_effect", "effect", "rows", "new_schedules"])


class _Rename:
    def __init__(self, resource: str, old: str, new: str) -> None:
        self.resource, self.old, self.new = resource, old, new

    def name(self, resource: str, name: str) -> str:
        return self.new if (resource, name) == (self.resource, self.old) else name

    def row(self, resource: str, row: Row) -> Row:
        renamed = dict(row)
        for column, model in RESOURCES[resource].links.items() if resource in RESOURCES else ():
            if column in row:
                renamed[column] = self.name(getattr(model, "RESOURCE", ""), row[column])
        if self.resource == TAGS.name and "groups" in row:
            renamed["groups"] = renamed_in(row["groups"], self.old, self.new)
        return renamed

    def effect(self, effect: Effect) -> Effect:
        return replace(
            effect,
            changes=[
                replace(
                    change,
                    type=self.name(TYPES.name, change.type),
                    tags=sorted(self.name(TAGS.name, tag) for tag in change.tags),
                )
                for change in effect.changes
            ],
            sifs=[replace(row, sif=self.name(SIFS.name, row.sif)) for row in effect.sifs],
            du_failures={self.name(TYPES.name, name): n for name, n in effect.du_failures.items()},
            cautions=[
                replace(caution, about=[self.name(self.resource, x) for x in caution.about])
                for caution in effect.cautions
            ],
            edits=[
                replace(
                    edit,
                    key=self.name(edit.resource, edit.key),
                    before=edit.before and self.row(edit.resource, edit.before),
                    after=self.row(edit.resource, edit.after),
                )
                for edit in effect.edits
            ],
        )
