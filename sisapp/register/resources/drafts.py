"""Rows of plain values to unsaved entries, with each single value checked."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Generic

from django.core.exceptions import ValidationError

from sisapp.core.errors import Problem
from sisapp.register.changes import Change
from sisapp.register.models.facility import by_any_key, fold
from sisapp.register.resources.declaration import Declaration, M, Row
from sisapp.register.values import clean_key, clean_value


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


def read_rows(
    resource: Declaration[M], change: Change, rows: Sequence[Row], problems: list[Problem]
) -> tuple[list[Draft[M]], list[M]]:
    """A draft for each key, and an entry for each row. What is wrong is added to `problems`."""
    facility, actor = change.facility, change.actor
    carried = resource.carried if actor.can_engineer and actor.source == "import" else ()
    held = by_any_key(resource.all(facility), facility, _named(resource.key, rows))
    drafts: dict[str, Draft[M]] = {}
    entries = []
    for index, row in enumerate(rows):
        try:
            key = clean_key(resource.fields[resource.key], row.get(resource.key))
        except ValidationError as error:
            problems.append(Problem(error.messages[0], resource.key, row.get(resource.key), index))
            continue
        old = held.get(fold(key))
        if first := drafts.get(folded := old.folded_key if old else fold(key)):
            if {**row, resource.key: key} != {**first.row, resource.key: key}:
                message = f"{key} stands twice, with different values."
                problems.append(Problem(message, resource.key, key, index))
        else:
            new = copy(old) if old else resource.model(facility=facility, folded_key=folded)
            setattr(new, resource.key, str(old or key))
            drafts[folded] = Draft(index, row, new, old, problems)
        entries.append(drafts[folded].new)

    known: dict[str, Mapping[str, object]] = {}
    for column, model in resource.links.items():
        if column in (*resource.columns, *carried):
            if model is not resource.model:
                known[column] = model.lookup(facility, _named(column, rows))
            else:  # A link to an entry that these rows change must see its new values.
                own = {key: draft.new for key, draft in drafts.items()}
                linked = resource.model.lookup(facility, _named(column, rows)).items()
                known[column] = {key: own.get(e.folded_key, e) for key, e in linked} | own
    for draft in drafts.values():
        _fill(resource, draft, known, () if draft.old else carried)
    return list(drafts.values()), entries


def _named(column: str, rows: Iterable[Row]) -> set[str]:
    names = {name for row in rows if isinstance(name := row.get(column), str | int | float)}
    return set(map(fold, names))


def _fill(
    resource: Declaration[M],
    draft: Draft[M],
    known: Mapping[str, Mapping[str, object]],
    carried: Sequence[str],
) -> None:
    row = draft.row if draft.old else {**dict.fromkeys(resource.required), **draft.row}
    for column, given in row.items():
        if column in (resource.key, "updated_at", "warnings") or (
            column in resource.derived and column not in carried
        ):
            continue  # The API sends these out, so a client may send them back.
        if column not in resource.fields:
            draft.refuse(
                column, f"Unknown field. A {resource.singular} has {', '.join(resource.columns)}."
            )
            continue
        try:
            value = clean_value(resource.fields[column], given)
        except ValidationError as error:
            draft.refuse(column, error.messages[0])
            continue
        if column in known and value is not None:
            if (linked := known[column].get(fold(value))) is None and column not in carried:
                draft.refuse(
                    column, f"Unknown {resource.links[column]._meta.verbose_name} “{value}”."
                )
                continue
            value = linked
        setattr(draft.new, column, value)
