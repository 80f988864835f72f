"""The service through which forms, the API and imports all save.

A `Kind` names a model and its columns. `save` takes rows of plain values, in which other things are
named by their keys, and adds or updates each by its own key. A column that a row leaves out keeps
its value.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar, cast

import django_filters
from django.core.exceptions import ObjectDoesNotExist, ValidationError
from django.db.models import QuerySet

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role
from sisapp.core.errors import Problem, Refused
from sisapp.register.changes import Change, change
from sisapp.register.models import Entry, Facility
from sisapp.register.models.facility import find, fold
from sisapp.register.values import Field, check_key, clean_value, is_required

M = TypeVar("M", bound=Entry)
Row = Mapping[str, Any]
KINDS: dict[str, "Kind[Any]"] = {}


@dataclass(slots=True)
class Draft(Generic[M]):
    """One row on its way in. `new` has the row's values; `old` is what we hold, if anything."""

    index: int
    row: Row
    new: M
    old: M | None
    problems: list[Problem]

    def refuse(self, column: str, message: str) -> None:
        self.problems.append(Problem(message, column, self.row.get(column), self.index))

    def changes(self, *fields: str) -> bool:
        """Whether any of these fields (`tag_id` for a link) differs from what we hold."""
        return (
            any(getattr(self.new, f) != getattr(self.old, f) for f in fields) if self.old else False
        )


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


class Kind(Generic[M]):
    model: type[M]
    singular: ClassVar[str]
    plural: ClassVar[str]
    role: ClassVar[Role] = Role.ENGINEER
    affects_status: ClassVar[bool] = True
    columns: ClassVar[tuple[str, ...]]  # what a row may hold; the key comes first
    derived: ClassVar[tuple[str, ...]] = ()  # fields that are shown and audited, and ours to set
    filters: ClassVar[type[django_filters.FilterSet]]

    def __init__(self) -> None:
        self.name, self.key = self.model.KIND, self.model.KEY
        KINDS[self.name] = self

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

    def check(self, batch: Batch[M]) -> None:
        """Refuse what is wrong across fields or rows, and set derived fields."""

    def saved(self, batch: Batch[M], outcome: Outcome[M]) -> None:
        """Write whatever follows from the rows, in the same transaction."""

    def save(
        self, *, facility: Facility, actor: Actor, rows: Sequence[Row], reason: str = ""
    ) -> Outcome[M]:
        """Save every row, or raise `Refused` with every problem and save none."""
        with change(facility, actor, self.role, affects_status=self.affects_status) as current:
            problems: list[Problem] = []
            drafts, entries = self._read(facility, rows, problems)
            faulty = {problem.index for problem in problems}
            batch = Batch(current, [draft for draft in drafts if draft.index not in faulty])
            self.check(batch)
            if problems:
                raise Refused(sorted(problems, key=lambda problem: problem.index or 0))
            outcome = self._write(batch, reason)
            outcome.entries = entries
            self.saved(batch, outcome)
        return outcome

    def save_one(self, *, facility: Facility, actor: Actor, row: Row, reason: str = "") -> M:
        return self.save(facility=facility, actor=actor, rows=[row], reason=reason).entries[0]

    def add(self, *, facility: Facility, actor: Actor, row: Row, reason: str = "") -> M:
        """Like `save_one`, for a form that must not overwrite what has the same key."""
        with change(facility, actor, self.role):
            if self.all(facility).filter(folded_key=fold(row.get(self.key))).exists():
                raise Refused(f"There is such a {self.singular} already.", self.key)
            return self.save_one(facility=facility, actor=actor, row=row, reason=reason)

    def _named(self, column: str, rows: Iterable[Row]) -> set[str]:
        keys = set()
        for value in {v for row in rows if isinstance(v := row.get(column), str | int)}:
            if (key := fold(value)).isprintable():
                keys.add(key)
        return keys

    def _read(
        self, facility: Facility, rows: Sequence[Row], problems: list[Problem]
    ) -> tuple[list[Draft[M]], list[M]]:
        held = find(self.all(facility), "folded_key", self._named(self.key, rows))
        drafts: dict[str, Draft[M]] = {}
        entries = []
        for index, row in enumerate(rows):
            try:
                key = " ".join(clean_value(self.fields[self.key], row.get(self.key)).split())
                check_key(key)
            except ValidationError as error:
                problems.append(Problem(error.messages[0], self.key, row.get(self.key), index))
                continue
            if first := drafts.get(folded := fold(key)):
                if {**row, self.key: key} != {**first.row, self.key: key}:
                    message = f"{key} stands twice, with different values."
                    problems.append(Problem(message, self.key, key, index))
            else:
                old = held.get(folded)
                new = copy(old) if old else self.model(facility=facility, folded_key=folded)
                setattr(new, self.key, str(old or key))
                drafts[folded] = Draft(index, row, new, old, problems)
            entries.append(drafts[folded].new)

        known: dict[str, dict[str, Any]] = defaultdict(dict)
        for column, model in self.links.items():
            if column in self.columns:
                known[column] = model.lookup(facility, self._named(column, rows))
                if model is self.model:
                    known[column] |= {key: draft.new for key, draft in drafts.items()}
        for draft in drafts.values():
            self._fill(draft, known)
        return list(drafts.values()), entries

    def _fill(self, draft: Draft[M], known: Mapping[str, Mapping[str, Any]]) -> None:
        row = draft.row
        if draft.old is None:
            row = {**dict.fromkeys(self.required), **row}
        for column, given in row.items():
            if column in (self.key, "updated_at") or column in self.derived:
                continue  # so that what we send out can be sent back
            if column not in self.fields:
                draft.refuse(
                    column, f"Unknown field. A {self.singular} has {', '.join(self.columns)}."
                )
                continue
            try:
                value = clean_value(self.fields[column], given)
            except ValidationError as error:
                draft.refuse(column, error.messages[0])
                continue
            if column in self.links and value is not None:
                if (linked := known[column].get(fold(value))) is None:
                    draft.refuse(
                        column, f"Unknown {self.links[column]._meta.verbose_name} “{value}”."
                    )
                    continue
                value = linked
            setattr(draft.new, column, value)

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
