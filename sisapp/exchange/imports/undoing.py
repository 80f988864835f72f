"""Taking an import back: what it added is deleted, and what it changed gets its earlier values.

The import's audit rows say what that is. The undo writes audit rows of its own.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from django.utils import timezone

from calc.followup import Interval
from calc.followup.plant import lengthens
from sisapp.accounts.audit import Actor
from sisapp.accounts.models import AuditEntry, Role
from sisapp.core.errors import Problem, Refused
from sisapp.exchange.models import Import
from sisapp.exchange.services.columns import file_resources
from sisapp.exchange.services.status import status_changes
from sisapp.exchange.services.summary import StatusChange
from sisapp.followup.status.loading import load_plant
from sisapp.records.models import FailureReport
from sisapp.register.changes import UNDO, Change, change
from sisapp.register.models import Entry, Facility, FormerKey, Schedule, Tag
from sisapp.register.models.facility import by_any_key, fold
from sisapp.register.resources import TAGS, Resource, Row
from sisapp.register.resources.deleting import MOST_NAMED
from sisapp.register.scratch import scratch_copy
from sisapp.register.structure import tags_in


@dataclass(frozen=True)
class Undone:
    """The keys that an undo deletes and puts back, in one resource."""

    resource: str
    deleted: list[str]
    put_back: list[str]


@dataclass
class UndoSummary:
    number: int
    saved: bool
    lists: list[Undone] = field(default_factory=list)
    du_failures_lost: list[str] = field(default_factory=list)
    tested_less: list[str] = field(default_factory=list)
    status_changes: list[StatusChange] = field(default_factory=list)


@dataclass
class _Work:
    """What an import did to one resource."""

    resource: Resource[Any]
    added: list[Entry] = field(default_factory=list)
    changed: dict[Entry, Row] = field(default_factory=dict)  # each with its row from before


def import_numbered(facility: Facility, number: int) -> Import:
    if 0 < number < 2**31 and (record := facility.imports.filter(number=number).first()):
        return record
    raise Refused(f"{facility} has no import number {number}.")


def undo(*, facility: Facility, actor: Actor, number: int, dry_run: bool = False) -> UndoSummary:
    """Undo all of the import, or raise `Refused` and name the rows that later work depends on.

    A dry run undoes it on a copy, so it meets every check, and adds how the SIFs would change.
    """
    actor.require(Role.ENGINEER)
    actor = replace(actor, source=UNDO)
    if not dry_run:
        with change(facility, actor, Role.ENGINEER) as current:
            record = import_numbered(facility, number)
            return _take_back(current, record, _work_of(record))
    own = Facility.objects.get(pk=facility.pk)  # The trial raises its data version.
    record = import_numbered(own, number)
    steps = _work_of(record)  # The copy has no audit trail to read this from.
    with scratch_copy(own):
        before = load_plant(own)
        with change(own, actor, Role.ENGINEER) as current:
            summary = _take_back(current, record, steps)
        after = load_plant(own)
    return replace(summary, saved=False, status_changes=status_changes(before, after))


def _take_back(current: Change, record: Import, steps: list[_Work]) -> UndoSummary:
    summary, counted = UndoSummary(record.number, saved=True), _du_failures(current.facility)
    reason = f"Undoing import {record}, of {record.name}"
    for work in steps:
        resource = work.resource
        keys = (sorted(map(str, entries)) for entries in (work.added, work.changed))
        summary.lists.insert(0, Undone(resource.name, *keys))
        if resource is TAGS:
            summary.tested_less = sorted(_tested_less(work))
        resource.put_back(current, work.changed, reason)
        resource.delete_all(current, work.added, reason)
    record.undone_by, record.undone_at = current.actor.name, current.at
    record.save()
    current.log("undone", "imports", record, reason=reason)
    summary.du_failures_lost = sorted(counted - _du_failures(current.facility))
    if problems := list(islice(_repeated_later(record, summary.du_failures_lost), MOST_NAMED)):
        raise Refused(problems)
    return summary


def _tested_less(work: _Work) -> Iterator[str]:
    """The tags whose own tests the import made more frequent."""
    for tag, row in work.changed.items():
        assert isinstance(tag, Tag)
        now, then = tag.schedule(), Schedule(*(row[name] for name in Schedule._fields))
        if now.test_months and then.test_months and lengthens(*map(Interval._make, (now, then))):
            yield str(tag)


def _repeated_later(record: Import, lost: list[str]) -> Iterator[Problem]:
    """A later file that repeats a DU failure changes no row, but it still says that it happened."""
    later = record.facility.imports.filter(number__gt=record.number, undone_at=None)
    for number, name, repeated in later.values_list("number", "name", "du_repeated"):
        for reference in sorted({*repeated}.intersection(lost)):
            yield Problem(f"The DU failure {reference} is also in import {number}, of {name}.")


def _du_failures(facility: Facility) -> set[str]:
    reports = FailureReport.objects.filter(facility=facility).counted_du(timezone.localdate())
    return set(reports.order_by().values_list("reference", flat=True))


def _work_of(record: Import) -> list[_Work]:
    """In the opposite order to importing, so that what refers to an entry goes before it."""
    if record.undone_at:
        raise Refused(f"Import {record} was undone already, by {record.undone_by}.")
    first: dict[str, dict[str, Row | None]] = defaultdict(dict)
    # A tag's "replaced" row follows from a replacement, and is undone with that.
    rows = record.trail().exclude(action="replaced").order_by("id")
    for name, key, before in rows.values_list("kind", "key", "before").iterator():
        first[name].setdefault(key, before)
    steps, problems = [], list(_names_reused(record, first))
    for name, resource in reversed(file_resources().items()):
        if name not in first:
            continue
        work = _Work(resource)
        held = by_any_key(resource.all(record.facility), record.facility, map(fold, first[name]))
        for key, before in first[name].items():
            if (entry := held.get(fold(key))) is None:
                problems.append(Problem(f"The {resource.singular} {key} is no longer there."))
            elif before is None:
                work.added.append(entry)
            else:
                work.changed[entry] = before
        problems += islice(_later_work(record, work), MOST_NAMED)
        steps.append(work)
    if problems:
        raise Refused(problems[:MOST_NAMED])
    return steps


def _names_reused(record: Import, first: dict[str, dict[str, Row | None]]) -> Iterator[Problem]:
    """The audit rows hold names, so the undo would reach the wrong entry by one that has moved."""
    facility, resources = record.facility, file_resources()
    freed = FormerKey.objects.filter(facility=facility, until__gt=record.imported_at, finds=False)
    if not freed:
        return
    named = set()
    for name in first.keys() & resources.keys():
        for key, row in first[name].items():
            links = ((model, row.get(x)) for x, model in resources[name].links.items() if row)
            named |= {(getattr(model, "RESOURCE", ""), fold(value)) for model, value in links}
            named |= {(TAGS.name, fold(tag)) for tag in tags_in(row and row.get("groups"))}
            named.add((name, fold(key)))
    for former in freed:
        resource, key = resources[former.resource], former.folded_key
        if (resource.name, key) in named:
            entry = resource.model.lookup(facility, [key]).get(key)
            if entry and entry.pk != former.entry_id:
                yield Problem(f"Another {resource.singular} now has the name {former}.")


def _later_work(record: Import, work: _Work) -> Iterator[Problem]:
    """Changes to the same entries since the import, apart from those that were undone."""
    facility, resource = record.facility, work.resource
    later = AuditEntry.objects.filter(
        facility=facility.code, kind=resource.name, id__gt=record.trail_to
    )
    later = later.exclude(source=UNDO).exclude(action="renamed")
    undone = facility.imports.filter(number__gt=record.number).exclude(undone_at=None)
    spans = [range(a + 1, b + 1) for a, b in undone.values_list("trail_after", "trail_to")]
    latest = {
        fold(key): f"{actor} {action} it on {timezone.localdate(at)}"
        for pk, key, actor, action, at in later.order_by("id")
        .values_list("id", "key", "actor", "action", "at")
        .iterator()
        if not any(pk in span for span in spans)
    }
    own = {entry.pk for entry in (*work.added, *work.changed)}
    entries = resource.model._default_manager.filter(facility=facility)
    for key, entry in by_any_key(entries, facility, latest).items():
        if entry.pk in own:
            yield Problem(f"The {resource.singular} {entry} has later work: {latest[key]}.")
