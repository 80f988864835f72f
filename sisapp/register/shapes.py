"""An edit of the register as a revision stores it, and in a reader's words."""

from collections.abc import Collection
from datetime import datetime
from typing import Any, NamedTuple, cast

from django.apps import apps
from django.db import models

from calc.followup.groups import Group
from calc.workbench.advice import SUBSYSTEM_NAMES
from sisapp.core import formats
from sisapp.core.shapes import Shape
from sisapp.register.models import EquipmentType, Facility, Sif, Tag
from sisapp.register.values import Field, label_of

SETTINGS = "facility"  # The audit trail's name for a facility's settings.


class EntryEdit(Shape, frozen=True):
    """The columns of one entry that a save changes. A new entry has no `before`."""

    resource: str
    key: str
    before: dict[str, object] | None
    after: dict[str, object]

    @property
    def model(self) -> type[models.Model]:
        own = (m for m in apps.get_models() if getattr(m, "RESOURCE", None) == self.resource)
        return next(own, Facility)


class Line(NamedTuple):
    label: str
    before: str
    after: str


def lines_of(edit: EntryEdit) -> list[Line]:
    lines = []
    for name, value in edit.after.items():
        field = cast(Field, edit.model._meta.get_field(name))
        old = None if edit.before is None else edit.before[name]
        if name == "groups" and isinstance(old, list) and isinstance(value, list):
            # Only the groups that differ, so that a reader need not search for the change.
            gone, come = [g for g in old if g not in value], [g for g in value if g not in old]
            old, value = (gone, come) if gone and come else (old, value)
        before = "" if edit.before is None else _words(field, old)
        label = "Voted groups" if name == "groups" else label_of(field)
        lines.append(Line(label, before, _words(field, value)))
    return lines


def subject_of(edit: EntryEdit) -> str:
    return "Facility settings" if edit.resource == SETTINGS else edit.key


def in_words(edit: EntryEdit) -> str:
    if edit.before is None:
        return f"New {edit.model._meta.verbose_name} {edit.key}"
    # A setting's label is a sentence, such as "Records are complete from".
    label = "“{}”" if edit.resource == SETTINGS else "{}"
    changes = (
        f"{label.format(line.label)} from {line.before} to {line.after}" for line in lines_of(edit)
    )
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
    """A change to a calculation's inputs that no revision carried."""

    at: datetime
    actor: str
    edit: EntryEdit
    populations: tuple[str, ...] = ()
    """The types whose experience a tag's edit changes."""
    tag: str = ""
    """The tag of a failure report or a replacement."""
    text: str = ""
    """What happened, where the edit's columns do not say it."""

    def __str__(self) -> str:
        return self.text or in_words(self.edit)

    def bears_on(
        self, sifs: Collection[str], tags: Collection[str], types: Collection[str]
    ) -> bool:
        """Whether it can move SIFs that hold these tags, which are of these types."""
        edit = self.edit
        named = {Sif.RESOURCE: sifs, Tag.RESOURCE: tags, EquipmentType.RESOURCE: types}
        if edit.resource == SETTINGS or edit.key in named.get(edit.resource, ()):
            return True
        return self.tag in tags or any(name in types for name in self.populations)
