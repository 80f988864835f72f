"""The register on any day, and dated changes taking effect. See `DatedChange`."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from copy import copy
from datetime import date, datetime
from typing import TypeVar

from django.db.models import Min, Q

from calc.followup.groups import Group, GroupJson
from sisapp.register.models import DatedChange, Facility, NamedTag, Sif, Tag
from sisapp.register.models.facility import fold
from sisapp.register.models.history import Dated
from sisapp.register.structure import tags_in

D = TypeVar("D", bound=Dated)
Values = Mapping[str, object]


class RegisterOn:
    """Where the register differed, or will differ, on a day from what its rows hold."""

    def __init__(self, changes: Iterable[DatedChange], day: date) -> None:
        """`changes` come oldest first."""
        self.day = day
        self._values: dict[tuple[str, int], dict[str, object]] = defaultdict(dict)
        for change in changes:
            if change.applied and change.effective > day:
                # The first change after the day holds the day's value.
                place = change.place
                self._values[place] = change.read(change.before) | self._values[place]
            elif not change.applied and change.effective <= day:
                self._values[change.place] |= change.read(change.after)

    @classmethod
    def of(cls, facility: Facility, day: date) -> "RegisterOn":
        differing = Q(applied=True, effective__gt=day) | Q(applied=False, effective__lte=day)
        return cls(DatedChange.objects.filter(differing, facility=facility), day)

    def __bool__(self) -> bool:
        return any(self._values.values())

    def differences(self, model: type[Dated]) -> dict[int, Values]:
        """By id, the attributes that had other values on the day."""
        name = model._meta.model_name
        return {pk: values for (of, pk), values in self._values.items() if of == name}

    def entry(self, entry: D) -> D:
        """A type, tag, SIF or facility as it was on the day. Never save the result."""
        if not (values := self._values.get((str(entry._meta.model_name), entry.pk))):
            return entry
        then = copy(entry)
        for name, value in values.items():
            setattr(then, name, value)
        return then


def record(
    entry: Dated, before: Values, after: Values, day: date, revision: str, *, applied: bool
) -> None:
    """Keep a change of an entry's attributes that holds from a day.

    A change that is dated back replaces what later ones did to the same attributes.
    """
    facility = entry if isinstance(entry, Facility) else entry.facility
    links = {"type": None, "tag": None, "sif": None}
    link = {} if isinstance(entry, Facility) else {entry.KEY: entry}
    own = DatedChange.objects.filter(facility=facility, **links | link)
    earlier = dict(before)
    for later in own.filter(applied=True, effective__gt=day).reverse():
        for name in later.before.keys() & earlier.keys():
            earlier[name] = later.before.pop(name)
            del later.after[name]
        later.save()
    change = DatedChange.objects.create(
        facility=facility,
        **link,
        effective=day,
        before=earlier,
        after=after,
        applied=applied,
        revision=revision,
    )
    sides = (earlier, after)
    names = {fold(name) for side in sides for name in tags_in(side.get("groups"))}
    ids = {tag.pk for tag in Tag.lookup(facility, names).values()}
    ids |= {pk for side in sides if isinstance(pk := side.get("parent_id"), int)}
    NamedTag.objects.bulk_create(NamedTag(change=change, tag_id=pk) for pk in ids)


def write(entry: Dated, values: Values, at: datetime) -> None:
    """Give an entry's row values that a revision has checked already."""
    for name, value in values.items():
        setattr(entry, name, value)
    if isinstance(entry, Facility):
        entry.save(update_fields=list(values))
        return
    entry.updated_at = at
    entry.save(update_fields=[*values, "updated_at"])
    if isinstance(entry, Sif) and "groups" in values:
        entry.tags.set(Tag.lookup(entry.facility, set(map(fold, tags_in(entry.groups)))).values())


def take_effect(facility: Facility, day: date, at: datetime) -> list[DatedChange]:
    """Give the rows every change whose day has come. Call it inside `change`."""
    due = facility.dated_changes.filter(applied=False, effective__lte=day)
    changes = list(due.select_related("type", "tag", "sif"))
    for change in changes:
        write(change.entry, change.read(change.after), at)
    due.update(applied=True)
    note_next_change(facility)
    return changes


def note_next_change(facility: Facility) -> None:
    coming = facility.dated_changes.filter(applied=False)
    facility.next_change = coming.aggregate(first=Min("effective"))["first"]
    facility.save(update_fields=["next_change"])


def follow_rename(entry: object, old: str, new: str, **signal: object) -> None:
    """Groups hold tags by name, so the groups of other days must follow a renamed tag."""
    if not isinstance(entry, Tag):
        return
    for change in DatedChange.objects.filter(named_tags__tag=entry):
        for side in (change.before, change.after):
            if "groups" in side:
                side["groups"] = renamed_in(side["groups"], old, new)
        change.save()


def renamed_in(groups: list[GroupJson], old: str, new: str) -> list[GroupJson]:
    return [
        Group.from_json(group).renamed(lambda name: new if name == old else name).as_json()
        for group in groups
    ]
