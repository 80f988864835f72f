"""The import that the command, the pages and the API all run. It saves all of a file or nothing."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from django.db import transaction
from django.db.models import Max

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import AuditEntry
from sisapp.core.errors import Problem, Refused
from sisapp.exchange.columns import columns_for
from sisapp.exchange.mapping import with_saved
from sisapp.exchange.reading.base import Fault, Options, Place, Unreadable, missing
from sisapp.exchange.reading.groups import Placed
from sisapp.exchange.reading.table import Table, read_table
from sisapp.exchange.report import FileRefused, Report
from sisapp.exchange.rows import prepare
from sisapp.exchange.status import status_changes
from sisapp.followup.loading import load_plant
from sisapp.records.kinds import FAILURES
from sisapp.register.kinds import Kind, Outcome
from sisapp.register.models import Facility

STEPS = [
    "Waiting to start",
    "Reading the file",
    "Matching rows to the register",
    "Going through the rows",
    "Calculating the SIFs",
]
EXAMPLES = 50


def import_file(
    *,
    facility: Facility,
    actor: Actor,
    kind: Kind[Any],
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
        try:
            outcome = kind.save(
                facility=facility,
                actor=replace(actor, source="import"),
                rows=[row for _, row in rows],
                reason=f"Imported from {printable(name)}",
            )
        except Refused as refusal:
            _place_problems(refusal.problems, rows, table, kind)
        if table.faults:
            report.faults = sorted(table.faults, key=lambda fault: fault.place or Place("", 0))
            raise FileRefused(report)
        trail = AuditEntry.objects.filter(facility=facility.code, id__gt=last).order_by("id")
        _count(report, outcome, rows, kind, trail)
        after = load_plant(facility) if dry_run and (outcome.added or outcome.changed) else None
        transaction.set_rollback(dry_run)
    report.saved = not dry_run
    if before and after:
        progress(4)
        facility.refresh_from_db()
        report.status_changes = status_changes(before, after)
    return report


def printable(name: str) -> str:
    return "".join(filter(str.isprintable, name))[:200]


def _place_problems(
    problems: list[Problem], rows: list[Placed], table: Table, kind: Kind[Any]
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


def _count(
    report: Report, outcome: Outcome[Any], rows: list[Placed], kind: Kind[Any], trail: Any
) -> None:
    changes = trail.filter(kind=kind.name, action="changed")
    report.added, report.unchanged = len(outcome.added), outcome.unchanged
    report.voided = changes.filter(before__voided=False, after__voided=True).count()
    report.changed = len(outcome.changed) - report.voided
    for some in (changes, trail.filter(action="added")):
        report.examples += some.values("action", "kind", "key", "before", "after")[:EXAMPLES]
    if "voided" not in kind.columns:
        return
    saved = [(entry, row) for entry, (_, row) in zip(outcome.entries, rows, strict=True)]
    notes = {
        "Voided here, and not brought back by the file": [
            entry for entry, row in saved if entry.voided and not row.get("voided")
        ],
        "Not voided, since that is for an engineer in review": [
            entry for entry, row in saved if row.get("voided") and not entry.voided
        ],
    }
    if kind is FAILURES:
        notes["The class that we hold stands, not the file's"] = [
            entry
            for entry, row in saved
            if row.get("classification") not in (None, entry.counted_as)
        ]
        notes["Without a mode or class, so not counted until reviewed"] = [
            entry for entry, _ in saved if not entry.counted_as and not entry.voided
        ]
    for words, entries in notes.items():
        if entries:
            more = f" and {len(entries) - 10} more" * (len(entries) > 10)
            report.notes.append(f"{words}: {', '.join(map(str, entries[:10]))}{more}.")
