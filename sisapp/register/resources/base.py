"""The service through which forms, the API and imports all save.

A `Resource` names a model and its columns. `save` takes rows of plain values, in which other things
are named by their keys, and adds or updates each by its own key. A column that a row leaves out
keeps its value.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Generic, cast

import django_filters
from django.core.exceptions import ObjectDoesNotExist
from django.db.models import QuerySet

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role
from sisapp.core.errors import Problem, Refused
from sisapp.register.changes import Change, change
from sisapp.register.models import Facility
from sisapp.register.models.facility import fold
from sisapp.register.resources.drafts import Draft, M, Row, read_rows
from sisapp.register.values import Field, is_required

RESOURCES: dict[str, "Resource[Any]"] = {}


@dataclass
class Batch(Generic[M]):
    """The rows of one `save` whose single values are sound."""

    change: Change
    drafts: list[Draft[M]]

    @property
    def facility(self) -> Facility:
        return self.change.facility

    @property
    def actor(self) -> Actor:
        return self.change.actor


@dataclass
class Outcome(Generic[M]):
    """`entries` has one entry for each row, in the rows' order."""

    entries: list[M] = field(default_factory=list)
    added: list[M] = field(default_factory=list)
    changed: list[M] = field(default_factory=list)

    @property
    def unchanged(self) -> int:
        return len(self.entries) - len(self.added) - len(self.changed)


class Resource(Generic[M]):
    model: type[M]
    singular: ClassVar[str]
    plural: ClassVar[str]
    role: ClassVar[Role] = Role.ENGINEER
    affects_status: ClassVar[bool] = True
    columns: ClassVar[tuple[str, ...]]  # what a row may hold; the key comes first
    derived: ClassVar[tuple[str, ...]] = ()  # fields that are shown and audited, and ours to set
    carried: ClassVar[tuple[str, ...]] = ()  # those of them that an export takes along
    filters: ClassVar[type[django_filters.FilterSet]]

    def __init__(self) -> None:
        self.name, self.key = self.model.RESOURCE, self.model.KEY
        RESOURCES[self.name] = self

    @cached_property
    def fields(self) -> dict[str, Field]:
        names = (*self.columns, *self.derived)
        return {name: cast(Field, self.model._meta.get_field(name)) for name in names}

    @cached_property
    def links(self) -> dict[str, Any]:
        """The columns that name another thing, with its model."""
        return {name: f.related_model for name, f in self.fields.items() if f.is_relation}

    @cached_property
    def required(self) -> tuple[str, ...]:
        return tuple(name for name in self.columns if is_required(self.fields[name]))

    def all(self, facility: Facility) -> QuerySet[M]:
        """A facility's entries, ready for `row` and `get_absolute_url`."""
        entries = self.model._default_manager.filter(facility=facility)
        return entries.prefetch_related("facility", *self.links)

    def get(self, facility: Facility, key: str) -> M:
        if not (folded := fold(key)).isprintable():
            raise ObjectDoesNotExist
        return self.all(facility).get(folded_key=folded)

    def row(self, entry: M) -> dict[str, Any]:
        """The columns and derived fields as plain values. `save` reads this back unchanged."""
        row = {name: getattr(entry, name) for name in self.fields}
        for name in self.links:
            row[name] = row[name] and str(row[name])
        return row

    def as_sent(self, row: Row) -> Row:
        """What a row from a file or another system means to say."""
        return row

    def taken(self, draft: Draft[M]) -> str:
        """Why a form cannot add this, whose key we hold. Blank if it can."""
        return f"There is such a {self.singular} already."

    def check(self, batch: Batch[M]) -> None:
        """Refuse what is wrong across fields or rows, and set derived fields."""

    def saved(self, batch: Batch[M], outcome: Outcome[M]) -> None:
        """Write whatever follows from the rows, in the same transaction."""

    def save(
        self, *, facility: Facility, actor: Actor, rows: Sequence[Row], reason: str = ""
    ) -> Outcome[M]:
        """Save every row, or raise `Refused` with every problem and save none."""
        with change(facility, actor, self.role, affects_status=self.affects_status) as current:
            batch, entries = self._checked(current, rows)
            outcome = self._write(batch, reason)
            outcome.entries = entries
            self.saved(batch, outcome)
        return outcome

    def checked(self, *, facility: Facility, actor: Actor, rows: Sequence[Row]) -> list[M]:
        """The entries that `save` would write, or its refusal. Takes no lock."""
        return self._checked(Change(facility, actor), rows)[1]

    def save_one(self, *, facility: Facility, actor: Actor, row: Row, reason: str = "") -> M:
        return self.save(facility=facility, actor=actor, rows=[row], reason=reason).entries[0]

    def add(self, *, facility: Facility, actor: Actor, row: Row, reason: str = "") -> M:
        return self.add_all(facility=facility, actor=actor, rows=[row], reason=reason)[0]

    def add_all(
        self, *, facility: Facility, actor: Actor, rows: Sequence[Row], reason: str = ""
    ) -> list[M]:
        """Like `save`, for a form that must not overwrite what has the same key."""
        with change(facility, actor, self.role) as current:
            for draft in read_rows(self, current, rows, [])[0]:
                if draft.old and (why := self.taken(draft)):
                    raise Refused(why, self.key)
            return self.save(facility=facility, actor=actor, rows=rows, reason=reason).entries

    def _checked(self, current: Change, rows: Sequence[Row]) -> tuple[Batch[M], list[M]]:
        problems: list[Problem] = []
        drafts, entries = read_rows(self, current, rows, problems)
        faulty = {problem.index for problem in problems}
        batch = Batch(current, [draft for draft in drafts if draft.index not in faulty])
        self.check(batch)
        if problems:
            raise Refused(sorted(problems, key=lambda problem: problem.index or 0))
        return batch, entries

    def _write(self, batch: Batch[M], reason: str) -> Outcome[M]:
        outcome: Outcome[M] = Outcome()
        for draft in batch.drafts:
            entry, after = draft.new, self.row(draft.new)
            if draft.old is None:
                outcome.added.append(entry)
                given = {k: v for k, v in after.items() if v not in (None, "") and v is not False}
                batch.change.log("added", self.name, entry, after=given, reason=reason)
            elif (before := self.row(draft.old)) != after:
                outcome.changed.append(entry)
                batch.change.log(
                    "changed", self.name, entry, before=before, after=after, reason=reason
                )
            else:
                continue
            entry.updated_at = batch.change.at
        self.insert(outcome.added)
        if outcome.changed:
            # An upsert on the id is many times faster than `bulk_update`.
            self.model._default_manager.bulk_create(
                outcome.changed,
                batch_size=1000,
                update_conflicts=True,
                unique_fields=["id"],
                update_fields=[
                    f.name for f in self.model._meta.concrete_fields if not f.primary_key
                ],
            )
        return outcome

    def insert(self, entries: list[M]) -> None:
        self.model._default_manager.bulk_create(entries, batch_size=1000)
