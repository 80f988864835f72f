"""What was done to a calculation's inputs without a revision, from the audit trail."""

from collections.abc import Iterator
from datetime import datetime
from functools import cache

from django.db.models import Q

from sisapp.accounts.models import AuditEntry
from sisapp.register.changes import UNDO
from sisapp.register.models import Facility
from sisapp.register.rehearsal import edit_in
from sisapp.register.resources import SIFS, TAGS, TYPES, Row
from sisapp.register.services.facilities import CALCULATED
from sisapp.register.shapes import SETTINGS, Correction, EntryEdit

# The records' names in the audit trail. Their app comes after this one.
FAILURES, REPLACEMENTS = "failures", "replacements"
_CALCULATED = {SETTINGS: CALCULATED} | {r.name: r.calculated for r in (TYPES, TAGS, SIFS)}
# Through these a tag moves its population's rate, and so SIFs that do not hold the tag.
_EXPERIENCE = {"type", "first_type", "installed", "removed", "test_coverage", "parent"}


class _Names(dict[tuple[str, str], str]):
    """What an earlier name is called now, while the trail is read from its newest row back."""

    def now(self, resource: str, name: str) -> str:
        return self.get((resource, name), name)


def corrections(
    facility: Facility, since: datetime, *, added: bool = False, replacements: bool = False
) -> Iterator[Correction]:
    """Edits, deleted SIFs, and DU failures that an undo took away. Newest first.

    With `added`, new and deleted tags count too, since they bring service time with them.
    With `replacements`, those count too, since a new unit starts as tested.
    """
    wanted = Q(action__in=("changed", "renamed"), kind__in=_CALCULATED)
    wanted |= Q(action="deleted", kind=SIFS.name)
    wanted |= Q(kind=FAILURES, source=UNDO, before__counted_as="DU")
    if added:
        wanted |= Q(action__in=("added", "deleted"), kind=TAGS.name)
    if replacements:
        wanted |= Q(kind=REPLACEMENTS)
    trail = AuditEntry.objects.filter(wanted, facility=facility.code, at__gt=since)
    names = _Names()

    @cache
    def types_by_tag() -> dict[str, tuple[str, ...]]:
        rows = facility.tag_set.order_by().values_list("tag", "type__type", "first_type__type")
        return {tag: tuple(filter(None, types)) for tag, *types in rows}

    for logged in trail.exclude(source="revision").iterator():
        resource, before = logged.kind, logged.before
        if logged.action == "renamed":
            for old in (before or {}).values():
                names[resource, old] = names.now(resource, logged.key)
        elif resource == FAILURES:
            if _is_du(before) and not _is_du(logged.after):
                tag = names.now(TAGS.name, before["tag"])
                what = f"The DU failure {logged.key} of {tag} on {before['date']} no longer counts"
                why = "because an import was undone"
                yield _of_record(logged, tag, types_by_tag().get(tag, ()), f"{what}, {why}")
        elif resource == REPLACEMENTS:
            yield from _replacement(logged, names)
        else:
            yield from _edit(logged, names)


def _is_du(report: Row | None) -> bool:
    return bool(report and report.get("counted_as") == "DU" and not report.get("voided"))


def _of_record(logged: AuditEntry, tag: str, types: tuple[str, ...], text: str) -> Correction:
    return Correction(logged.at, logged.actor, edit_in(logged), types, tag, text)


def _replacement(logged: AuditEntry, names: _Names) -> Iterator[Correction]:
    row = logged.after or logged.before or {}
    if logged.action == "changed" and {"tag", "date", "type", "voided"}.isdisjoint(
        edit_in(logged).after
    ):
        return
    if "tag" in row:  # The row of an attachment has none.
        tag = names.now(TAGS.name, row["tag"])
        types = (names.now(TYPES.name, row["type"]),) if row.get("type") else ()
        unit = f"a new {''.join(types) or 'unit'} in {tag} on {row['date']}"
        done = "voided" if row.get("voided") and logged.after else logged.action
        yield _of_record(logged, tag, types, f"Replacement {logged.key}, {unit}, was {done}")


def _edit(logged: AuditEntry, names: _Names) -> Iterator[Correction]:
    edit, key = edit_in(logged), names.now(logged.kind, logged.key)
    columns = [name for name in edit.after if name in _CALCULATED[logged.kind]]
    # A cancelled revision deletes what it had added, and notes no values.
    deleted = logged.action == "deleted" and logged.before
    if columns or deleted:
        before = edit.before and {name: edit.before[name] for name in columns}
        edit = EntryEdit(edit.resource, key, before, {name: edit.after[name] for name in columns})
        moves_rate = logged.kind == TAGS.name and (deleted or not _EXPERIENCE.isdisjoint(columns))
        sides = filter(None, (logged.before, logged.after)) if moves_rate else ()
        types = (side.get(column) for side in sides for column in ("type", "first_type"))
        populations = tuple(names.now(TYPES.name, name) for name in types if name)
        text = f"The {edit.model._meta.verbose_name} {key} was deleted" if deleted else ""
        yield Correction(logged.at, logged.actor, edit, populations, text=text)
