"""The service through which forms, the API and imports all save.

A `Resource` is a `Declaration` with rules. `save` takes rows of plain values, in which other things
are named by their keys, and adds or updates each by its own key. A column that a row leaves out
keeps its value.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic

import django_filters
from django.db.models import QuerySet

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role
from sisapp.core.errors import Problem, Refused
from sisapp.register.changes import Change, change
from sisapp.register.models import Facility
from sisapp.register.models.facility import fold
from sisapp.register.resources.declaration import Declaration, M, Row
from sisapp.register.resources.deleting import delete_entries
from sisapp.register.resources.drafts import Draft, read_rows
from sisapp.register.resources.files import FileRules
from sisapp.register.resources.locks import Coming, refuse_if_locked
from sisapp.register.values import label_of

RESOURCES: dict[str, "Resource[Any]"] = {}


@dataclass
class Batch(Generic[M]):
    """The rows of one `save` in which every value has passed its own field's check."""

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
    warnings: list[str] = field(default_factory=list)  # what the sender may not have meant

    @property
    def unchanged(self) -> int:
        return len(self.entries) - len(self.added) - len(self.changed)


class Resource(Declaration[M]):
    role: ClassVar[Role] = Role.ENGINEER  # who may save
    affects_status: ClassVar[bool] = True
    filters: ClassVar[type[django_filters.FilterSet]]
    in_files: ClassVar[bool] = True  # whether it has import and export
    files: FileRules[M] = FileRules()
    adding: ClassVar[str] = ""  # the words on the list's button, if not "Add" and the singular
    # The fields shown beside a key while one types it. Without any, forms offer a drop-down list.
    hints: ClassVar[tuple[str, ...]] = ()
    bulk_columns: ClassVar[tuple[str, ...]] = ()  # what one form can set for many entries
    # What else its list can do to many: the buttons' words, by the end of the route `NAME-bulk-…`.
    bulk_actions: ClassVar[Mapping[str, str]] = {}

    def __init__(self) -> None:
        super().__init__()
        RESOURCES[self.name] = self

    def search(self, facility: Facility, text: str) -> QuerySet[M]:
        """The entries that the search box of this resource's list finds."""
        entries = self.model._default_manager.filter(facility=facility)
        return self.filters.base_filters["search"].filter(entries, text)

    def as_sent(self, row: Row) -> Row:
        """A row from a file or another system, without the cells that must change nothing."""
        return row

    def taken(self, draft: Draft[M]) -> str:
        """Why a form cannot add this row, whose key is in use already. Blank if it can."""
        if fold(draft.row[self.key]) != draft.new.folded_key:
            return f"This is an earlier name of {draft.old}. Free it on that one's Rename page."
        return f"There is such a {self.singular} already."

    def check(self, batch: Batch[M]) -> None:
        """Refuse what is wrong across fields or rows, and set derived fields."""

    def for_approval(self, batch: Batch[M]) -> Iterator[Problem]:
        """What a locked register accepts only by revision. `refuse_if_locked` words the rest."""
        for draft in batch.drafts:
            if draft.old is None:
                yield Problem(f"{draft.new} can be added", self.key, str(draft.new), draft.index)
            for name in self.calculated:
                if draft.changes(self.fields[name].attname):
                    yield Problem("this can be changed", name, draft.row.get(name), draft.index)

    def saved(self, batch: Batch[M], outcome: Outcome[M]) -> None:
        """Write whatever follows from the rows, in the same transaction."""

    def save(
        self, *, facility: Facility, actor: Actor, rows: Sequence[Row], reason: str = ""
    ) -> Outcome[M]:
        """Save every row, or raise `Refused` with every problem and save none."""
        with change(facility, actor, self.role, affects_status=self.affects_status) as current:
            batch, entries = self._checked(current, rows)
            if self.calculated:
                refuse_if_locked(current, self.for_approval(batch))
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

    def delete(self, *, facility: Facility, actor: Actor, key: str, reason: str = "") -> None:
        """Delete an entry that nothing refers to."""
        with change(facility, actor, Role.ENGINEER) as current:
            self.delete_all(current, [self.get(facility, key)], reason)

    def delete_all(self, current: Change, entries: Sequence[M], reason: str) -> None:
        if why := self.locked_in(current, entries):
            raise Refused(why)
        delete_entries(current, self, entries, reason)

    def locked_in(self, current: Change, entries: Sequence[M]) -> str:
        """A locked register loses only what it would also accept without approval."""
        if self.calculated and current.facility.locked:
            as_new = Batch(current, [Draft(0, {}, entry, None, []) for entry in entries])
            if problem := next(self.for_approval(as_new), None):
                return (
                    f"The register is locked, so {problem.value} cannot be deleted. "
                    "Remove a tag, or retire a SIF, by a revision."
                )
        return ""

    def put_back(self, current: Change, earlier: Mapping[M, Row], reason: str) -> None:
        """Give entries their rows from before an import. Every check and lock applies."""
        rows = [{**row, self.key: str(entry)} for entry, row in earlier.items()]
        try:
            self.save(facility=current.facility, actor=current.actor, rows=rows, reason=reason)
        except Refused as refusal:
            raise Refused(
                Problem(f"{rows[problem.index or 0][self.key]}: {self.in_words(problem)}")
                for problem in refusal.problems
            ) from None

    def in_words(self, problem: Problem) -> str:
        """A problem with its field's label, for a page that has no such field."""
        field = self.fields.get(problem.field or "")
        return f"{label_of(field)}: {problem.message}" if field else problem.message

    def _checked(self, current: Change, rows: Sequence[Row]) -> tuple[Batch[M], list[M]]:
        problems: list[Problem] = []
        drafts, entries = read_rows(self, current, rows, problems)
        faulty = {problem.index for problem in problems}
        batch = Batch(current, [draft for draft in drafts if draft.index not in faulty])
        self.check(batch)
        if self.calculated and (coming := Coming(current)):
            for draft in batch.drafts:
                for column, why in coming.conflicts(draft.old, draft.new, self.calculated):
                    draft.refuse(column, why)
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
