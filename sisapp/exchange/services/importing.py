"""The import that the command, the pages and the API all run. It saves all of a file or nothing."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from django.db import transaction
from django.db.models import Max, QuerySet

from calc.engine.inputs import listed
from sisapp.accounts.audit import Actor
from sisapp.accounts.models import AuditEntry
from sisapp.core.bulk import update_statistics
from sisapp.core.errors import Problem, Refused
from sisapp.exchange.imports.services import recording
from sisapp.exchange.reading.base import Fault, Options, Place, Unreadable, missing
from sisapp.exchange.reading.groups import Placed
from sisapp.exchange.reading.table import Table, read_table
from sisapp.exchange.services.columns import columns_for
from sisapp.exchange.services.mapping import with_saved
from sisapp.exchange.services.rows import prepare
from sisapp.exchange.services.status import status_changes
from sisapp.exchange.services.summary import Example, FileRefused, ImportSummary
from sisapp.followup.status.loading import load_plant
from sisapp.register.models import Facility
from sisapp.register.resources import Resource

STEPS = [
    "Waiting to start",
    "Reading the file",
    "Matching rows to the register",
    "Going through the rows",
    "Calculating the SIFs",
]
# All three are sisapp's choice.
EXAMPLES = 50  # As many changes as one page shows.
BATCH = 10_000  # Records that are held in memory as model instances at one time.
MANY = 1000  # After so many new rows, the database's statistics may lead it to a slow query plan.


def import_file(
    *,
    facility: Facility,
    actor: Actor,
    resource: Resource[Any],
    data: bytes,
    name: str,
    options: Options | None = None,
    dry_run: bool = False,
    progress: Callable[[int], object] = lambda step: None,
) -> ImportSummary:
    """Raises `FileRefused` with every fault. `progress` is told indexes into `STEPS`.

    A dry run saves and rolls back, so it meets every check, and adds how the SIFs would change.
    """
    actor.require(resource.role)
    options, summary = (
        with_saved(options or Options(), facility, resource),
        ImportSummary(resource.name),
    )
    progress(1)
    try:
        table = read_table(data, columns_for(resource, options), options, kind=resource.name)
    except Unreadable as error:
        raise FileRefused(replace(summary, faults=[Fault(str(error))])) from None
    summary.rows, summary.notes = len(table.rows), table.notes
    progress(2)
    rows = prepare(table, resource, facility, summary, skip_unknown=options.skip_unknown)
    progress(3)
    before = load_plant(facility) if dry_run else None
    with transaction.atomic() if dry_run else recording(facility, actor, name) as record:
        summary.number = record.number if record else None
        last = AuditEntry.objects.aggregate(last=Max("id"))["last"] or 0
        remarks: dict[str, list[str]] = defaultdict(list)
        for some in _batches(rows, resource):
            try:
                outcome = resource.save(
                    facility=facility,
                    actor=replace(actor, source="import"),
                    rows=[resource.as_sent(row) for _, row in some],
                    reason=f"Imported from {printable(name)}",
                )
            except Refused as refusal:
                _place_problems(refusal.problems, some, table, resource)
                continue
            summary.added += len(outcome.added)
            summary.changed += len(outcome.changed)
            summary.unchanged += outcome.unchanged
            for entry, (_, row) in zip(outcome.entries, some, strict=True):
                for words in resource.files.remarks(entry, row):
                    remarks[words].append(str(entry))
        if table.faults:
            summary.faults = sorted(
                dict.fromkeys(table.faults), key=lambda fault: fault.place or Place("", 0)
            )
            raise FileRefused(replace(summary, number=None))
        trail = AuditEntry.objects.filter(facility=facility.code, id__gt=last).order_by("id")
        _describe(summary, trail, remarks)
        after = load_plant(facility) if dry_run and trail.exists() else None
        transaction.set_rollback(dry_run)
    summary.saved = not dry_run
    if summary.saved and summary.added >= MANY:
        update_statistics()
    if before and after:
        progress(4)
        facility.refresh_from_db()
        summary.status_changes = status_changes(before, after)
    return summary


def printable(name: str) -> str:
    return "".join(filter(str.isprintable, name))[:200]


def _place_problems(
    problems: list[Problem], rows: list[Placed], table: Table, resource: Resource[Any]
) -> None:
    """Put the service's problems at their rows, without what only follows from a known fault."""
    faulty = {fault.place for fault in table.faults}
    absent = set()
    for problem in problems:
        place, row = (None, {}) if problem.index is None else rows[problem.index]
        name = problem.field or ""
        if place in faulty and name not in row:
            continue
        if name in resource.required and name not in row and name not in table.headings:
            absent.add(name)
        else:
            value = "" if name == resource.files.list_column else problem.value
            table.fault(place, name, value, problem.message)
    table.faults += [Fault(missing(name)) for name in sorted(absent)]


def _batches(rows: list[Placed], resource: Resource[Any]) -> Iterator[list[Placed]]:
    """Records go a batch at a time, to bound memory. Rows with one reference stay together.

    The register goes whole, since a tag may name a parent that stands further down.
    """
    batch: list[Placed] = []
    for placed in rows:
        full = len(batch) >= BATCH and resource.files.is_record
        if full and placed[1].get(resource.key) != batch[-1][1].get(resource.key):
            yield batch
            batch = []
        batch.append(placed)
    yield batch


def _describe(
    summary: ImportSummary, trail: QuerySet[AuditEntry], remarks: dict[str, list[str]]
) -> None:
    changes = trail.filter(kind=summary.resource, action="changed")
    summary.voided = changes.filter(before__voided=False, after__voided=True).count()
    summary.changed -= summary.voided
    for some in (changes, trail.filter(action="added")):
        summary.examples += [
            Example(action=x.action, kind=x.kind, key=x.key, before=x.before, after=x.after)
            for x in some[:EXAMPLES]
        ]
    for words, keys in remarks.items():
        summary.notes.append(f"{words}: {listed(keys, 10)}.")
