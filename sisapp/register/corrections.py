"""Edits of what a calculation reads, from the audit trail, and edits in a reader's words."""

from collections.abc import Collection, Iterator
from datetime import datetime
from typing import Any, NamedTuple, cast

from django.db.models import Q

from calc.followup.groups import Group
from calc.workbench.advice import SUBSYSTEM_NAMES
from sisapp.accounts.models import AuditEntry
from sisapp.core import formats
from sisapp.core.shapes import Shape
from sisapp.register.models import Facility, FormerKey
from sisapp.register.rehearsal import SETTINGS, EntryEdit
from sisapp.register.resources import RESOURCES, SIFS, TAGS, TYPES
from sisapp.register.services.facilities import CALCULATED
from sisapp.register.values import Field, label_of

_CALCULATED = {SETTINGS: CALCULATED} | {r.name: r.calculated for r in (TYPES, TAGS, SIFS)}
# Through these a tag moves its population's rate, and so SIFs that do not hold the tag.
_EXPERIENCE = {"type", "installed", "removed", "test_coverage"}


class Line(NamedTuple):
    label: str
    before: str
    after: str


def lines_of(edit: EntryEdit) -> list[Line]:
    model = Facility if edit.resource == SETTINGS else RESOURCES[edit.resource].model
    lines = []
    for name, value in edit.after.items():
        field = cast(Field, model._meta.get_field(name))
        before = "" if edit.before is None else _words(field, edit.before[name])
        label = "Voted groups" if name == "groups" else label_of(field)
        lines.append(Line(label, before, _words(field, value)))
    return lines


def subject_of(edit: EntryEdit) -> str:
    return "Facility settings" if edit.resource == SETTINGS else edit.key


def in_words(edit: EntryEdit) -> str:
    if edit.before is None:
        return f"New {RESOURCES[edit.resource].singular} {edit.key}"
    changes = (f"{line.label} from {line.before} to {line.after}" for line in lines_of(edit))
    return f"{subject_of(edit)}: {'; '.join(changes)}".replace("\n", " + ")


def _words(field: Field, value: Any) -> str:
    if value in (None, "", []):
        return "blank"
    if field.name == "groups":
        groups = map(Group.from_json, value)
        return "\n".join(f"{SUBSYSTEM_NAMES[group.subsystem]} {_vote(group)}" for group in groups)
    if isinstance(value, list):
        return " ".join(map(formats.plain, value))
    return formats.plain(dict(field.flatchoices).get(value, value))


def _vote(group: Group) -> str:
    channels = (
        " and ".join(member if isinstance(member, str) else _vote(member) for member in channel)
        for channel in group.channels
    )
    factors = {"β": group.beta, "βD": group.beta_d, "C": group.c_factor}
    given = [f" with {name} {value:g}" for name, value in factors.items() if value is not None]
    return f"{group.voting} ({', '.join(channels)}){''.join(given)}"


class Correction(Shape, frozen=True):
    """An edit that no revision carried, and that therefore also changed earlier days."""

    at: datetime
    actor: str
    edit: EntryEdit
    populations: tuple[str, ...] = ()
    """The types whose experience a tag's edit changes."""

    def __str__(self) -> str:
        return in_words(self.edit)

    def bears_on(
        self, sifs: Collection[str], tags: Collection[str], types: Collection[str]
    ) -> bool:
        """Whether it can move SIFs that hold these tags, which are of these types."""
        edit = self.edit
        named = {SIFS.name: sifs, TAGS.name: tags, TYPES.name: types}
        if edit.resource == SETTINGS or edit.key in named[edit.resource]:
            return True
        return any(name in types for name in self.populations)


def corrections(
    facility: Facility, since: datetime, *, added: bool = False
) -> Iterator[Correction]:
    """Newest first. With `added`, new tags count too, since they bring service time with them."""
    wanted = Q(action="changed", kind__in=_CALCULATED)
    if added:
        wanted |= Q(action="added", kind=TAGS.name)
    renames = FormerKey.objects.filter(facility=facility, until__gt=since).exists()
    trail = AuditEntry.objects.filter(wanted, facility=facility.code, at__gt=since)
    now_called = {
        (resource.name, old): new
        for resource in (TYPES, TAGS, SIFS)
        for old, new in (FormerKey.names(facility, resource.model) if renames else ())
    }
    for logged in trail.exclude(source="revision").iterator():
        edit = EntryEdit.of(logged)
        if not (names := [name for name in edit.after if name in _CALCULATED[logged.kind]]):
            continue
        before = edit.before and {name: edit.before[name] for name in names}
        key = now_called.get((edit.resource, edit.key), edit.key)
        edit = EntryEdit(edit.resource, key, before, {n: edit.after[n] for n in names})
        moves_rate = logged.kind == TAGS.name and not _EXPERIENCE.isdisjoint(names)
        sides = (logged.before, logged.after) if moves_rate else ()
        yield Correction(logged.at, logged.actor, edit, tuple(s["type"] for s in sides if s))
