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
from sisapp.exchange.reading.base import Fault, Options, Place, Unreadable, missing
from sisapp.exchange.reading.groups import Placed
from sisapp.exchange.reading.table import Table, read_table
from sisapp.exchange.services.columns import columns_for
from sisapp.exchange.services.mapping import with_saved
from sisapp.exchange.services.rows import prepare
from sisapp.exchange.services.status import status_changes
from sisapp.exchange.services.summary import FileRefused, Report
from sisapp.followup.status.loading import load_plant
from sisapp.records.resources import FAILURES
from sisapp.register.models import Facility
from sisapp.register.resources import Resource

STEPS = [
    "Waiting to start",
    "Reading the file",
    "Matching rows to the register",
    "Going through the rows",
    "Calculating the SIFs",
]
EXAMPLES = 50
BATCH = 10_000
MANY = 1000


def import_file(
    *,
    facility: Facility,
    actor: Actor,
    kind: Resource[Any],
    data: bytes,
    name: str,
    options: Options | None = None,
    dry_run: bool = False,
    progress: Callable[[int], object] = lambda step: None,
) -> Report:
    """Raises `FileRefused` with every fault. `progress` is told indexes into `STEPS`.

    A dry run saves and rolls back, so it meets every check, and adds how the SIFs would change.
    """
    actor.require(kind.role)
    options, report = with_saved(options or Options(), facility, kind), Report(kind.name)
    progress(1)
    try:
        table = read_table(data, columns_for(kind, options), options, kind=kind.name)
    except Unreadable as error:
        raise FileRefused(replace(report, faults=[Fault(str(error))])) from None
    report.rows, report.notes = len(table.rows), table.notes
    progress(2)
    rows = prepare(table, kind, facility, report, skip_unknown=options.skip_unknown)
    progress(3)
    before = load_plant(facility) if dry_run else None
    with transaction.atomic():
        last = AuditEntry.objects.aggregate(last=Max("id"))["last"] or 0
        remarks: dict[str, list[str]] = defaultdict(list)
        for some in _batches(rows, kind):
            try:
                outcome = kind.save(
                    facility=facility,
                    actor=replace(actor, source="import"),
                    rows=[kind.as_sent(row) for _, row in some],
                    reason=f"Imported from {printable(name)}",
                )
            except Refused as refusal:
                _place_problems(refusal.problems, some, table, kind)
                continue
            report.added += len(outcome.added)
            report.changed += len(outcome.changed)
            report.unchanged += outcome.unchanged
            for entry, (_, row) in zip(outcome.entries, some, strict=True):
                for words in _remarks(kind, entry, row):
                    remarks[words].append(str(entry))
        if table.faults:
            report.faults = sorted(
                dict.fromkeys(table.faults), key=lambda fault: fault.place or Place("", 0)
            )
            raise FileRefused(report)
        trail = AuditEntry.objects.filter(facility=facility.code, id__gt=last).order_by("id")
        _describe(report, trail, remarks)
        after = load_plant(facility) if dry_run and trail.exists() else None
        transaction.set_rollback(dry_run)
    report.saved = not dry_run
    if report.saved and report.added >= MANY:
        update_statistics()
    if before and after:
        progress(4)
        facility.refresh_from_db()
        report.status_changes = status_changes(before, after)
    return report


def printable(name: str) -> str:
    return "".join(filter(str.isprintable, name))[:200]


def _place_problems(
    problems: list[Problem], rows: list[Placed], table: Table, kind: Resource[Any]
) -> None:
    """Put the service's problems at their rows, without what only follows from a known fault."""
    faulty = {fault.place for fault in table.faults}
    absent = set()
    for problem in problems:
        place, row = (None, {}) if problem.index is None else rows[problem.index]
        name = problem.field or ""
        if place in faulty and name not in row:
            continue
        if name in kind.required and name not in row and name not in table.headings:
            absent.add(name)
        else:
            value = "" if name == "groups" else problem.value
            table.fault(place, name, value, problem.message)
    table.faults += [Fault(missing(name)) for name in sorted(absent)]


def _batches(rows: list[Placed], kind: Resource[Any]) -> Iterator[list[Placed]]:
    """Records go a batch at a time, to bound memory. Rows with one reference stay together.

    The register goes whole, since a tag may name a parent that stands further down.
    """
    batch: list[Placed] = []
    for placed in rows:
        full = len(batch) >= BATCH and kind.key == "reference"
        if full and placed[1].get(kind.key) != batch[-1][1].get(kind.key):
            yield batch
            batch = []
        batch.append(placed)
    yield batch


def _remarks(kind: Resource[Any], entry: Any, row: dict[str, Any]) -> Iterator[str]:
    """Where a record does not count as its row would lead the user to think."""
    if "voided" in kind.columns and entry.voided != bool(row.get("voided")):
        if entry.voided:
            yield "Voided here, and not brought back by the file"
        else:
            yield "Not voided, since that is for an engineer in review"
    if kind is FAILURES and not entry.voided:
        if row.get("classification") not in (None, entry.counted_as):
            yield "The class that we hold stands, not the file's"
        if not entry.counted_as:
            yield "Without a mode or class, so not counted until reviewed"


def _describe(report: Report, trail: QuerySet[AuditEntry], remarks: dict[str, list[str]]) -> None:
    changes = trail.filter(kind=report.kind, action="changed")
    report.voided = changes.filter(before__voided=False, after__voided=True).count()
    report.changed -= report.voided
    for some in (changes, trail.filter(action="added")):
        report.examples += map(
            dict, some.values("action", "kind", "key", "before", "after")[:EXAMPLES]
        )
    for words, keys in remarks.items():
        report.notes.append(f"{words}: {listed(keys, 10)}.")
