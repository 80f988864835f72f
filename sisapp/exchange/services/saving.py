"""Saving a file's parts in order, and putting into the summary all that came of them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from django.db.models import Max, QuerySet

from calc.engine.inputs import listed
from sisapp.accounts.audit import Actor
from sisapp.accounts.models import AuditEntry
from sisapp.core.errors import Problem, Refused
from sisapp.exchange.reading import sif_list
from sisapp.exchange.reading.base import Fault, Options, Place, missing
from sisapp.exchange.reading.groups import Placed
from sisapp.exchange.reading.table import Table
from sisapp.exchange.reading.values import same_id
from sisapp.exchange.services.du_failures import counted_du, taken_away
from sisapp.exchange.services.parts import Part, Preparation
from sisapp.exchange.services.rows import prepare, remarks_in_words
from sisapp.exchange.services.summary import (
    DuFailure,
    Example,
    FileRefused,
    ImportSummary,
    PartSummary,
    unknown_words,
)
from sisapp.records.models import FailureReport
from sisapp.register.models import Facility, Tag
from sisapp.register.models.facility import fold
from sisapp.register.resources import SIFS, TAGS
from sisapp.register.resources.locks import Locked
from sisapp.register.structure import tags_in

# Both are sisapp's choice.
EXAMPLES = 50  # As many changes as one page shows.
BATCH = 10_000  # Records that are held in memory as model instances at one time.


class Saved(NamedTuple):
    changed: bool
    du_repeated: list[str]
    """The DU failures that the rows name, and that counted before the import too."""


def save_parts(
    parts: list[Part],
    whole: Table,
    facility: Facility,
    actor: Actor,
    name: str,
    options: Options,
    summary: ImportSummary,
) -> Saved:
    """Raises `FileRefused`, so call it inside a transaction."""
    work, actor = Preparation(facility, options, summary), replace(actor, source="import")
    last = AuditEntry.objects.aggregate(last=Max("id"))["last"] or 0
    trail = AuditEntry.objects.filter(facility=facility.code, id__gt=last).order_by("id")
    du_before = counted_du(facility)
    reports: set[int] = set()
    for part in parts:
        resource, table = part.resource, part.table
        rows = prepare(part, work)
        if not (any(work.coming.values()) or whole.faults):
            reports |= _save(part, rows, work, actor, f"Imported from {name}", trail)
        if (table.faults or whole.faults) and not resource.files.is_record:
            work.coming[resource.model] += filter(None, (x.get(resource.key) for x in table.rows))
        if resource is SIFS:
            _compare_intervals(table, facility)

    tables = [whole, *(part.table for part in parts)]
    summary.rows = sum(len(table.rows) for table in tables)
    summary.notes += dict.fromkeys(note for table in tables for note in table.notes)
    summary.warnings += dict.fromkeys(words for table in tables for words in table.warnings)
    summary.left_out = [row for table in tables for row in _in_order(table.left_out)]
    if faults := [fault for table in tables for fault in _in_order(table.faults)]:
        summary.faults, summary.unknown_words = faults, unknown_words(faults)
        raise FileRefused(summary)

    du_after = counted_du(facility)
    retyped = any(part.resource is TAGS for part in parts)
    taken = taken_away(du_before, du_after, retyped=retyped)
    named = {failure["reference"] for failure in taken}
    summary.du_failures = taken + [x for x in summary.du_failures if x["reference"] not in named]
    if new := [counted.reference for pk, counted in du_after.items() if pk not in du_before]:
        count = f"{len(new):,} more DU failure{'s' * (len(new) > 1)}"
        summary.notes.append(f"The file brings {count}: {listed(new, 10)}.")
    for action in ("changed", "added"):
        summary.examples += [
            Example(action=x.action, kind=x.kind, key=x.key, before=x.before, after=x.after)
            for x in trail.filter(action=action)[:EXAMPLES]
        ]
    repeated = sorted(du_before[pk].reference for pk in reports & du_before.keys())
    return Saved(trail.exists(), repeated)


def _in_order(faults: list[Fault]) -> list[Fault]:
    return sorted(dict.fromkeys(faults), key=lambda fault: fault.place or Place("", 0))


def _save(
    part: Part,
    rows: list[Placed],
    work: Preparation,
    actor: Actor,
    reason: str,
    trail: QuerySet[AuditEntry],
) -> set[int]:
    """Returns the ids of the failure reports that the rows are, or that their tests found."""
    resource, summary, reports = part.resource, work.summary, set()
    own = PartSummary(
        resource=resource.name, rows=len(part.table.rows), added=0, changed=0, unchanged=0, voided=0
    )
    remarks: dict[str, list[str]] = defaultdict(list)
    for some in _batches(rows, whole=not resource.files.is_record):
        try:
            outcome = resource.save(
                facility=work.facility,
                actor=actor,
                rows=[resource.as_sent(row) for _, row in some],
                reason=reason,
            )
        except Refused as refusal:
            summary.needs_revision |= isinstance(refusal, Locked) and not part.table.faults
            _place_problems(refusal.problems, some, part)
            continue
        own["added"] += len(outcome.added)
        own["changed"] += len(outcome.changed)
        own["unchanged"] += outcome.unchanged
        part.table.warnings += outcome.warnings
        for entry, (_, row) in zip(outcome.entries, some, strict=True):
            if pk := entry.pk if type(entry) is FailureReport else getattr(entry, "failure_id", 0):
                reports.add(pk)
            for words in resource.files.remarks(entry, row):
                remarks[words].append(str(entry))
            if what := resource.files.du_remark(entry, row):
                failure = DuFailure(reference=str(entry), tag=str(entry.tag), what=what)
                summary.du_failures.append(failure)
    changes = trail.filter(kind=resource.name, action="changed")
    own["voided"] = changes.filter(before__voided=False, after__voided=True).count()
    own["changed"] -= own["voided"]
    if not resource.files.is_record:
        remarks |= _cleared(part, rows, changes)
    if resource is SIFS and (lost := list(_tags_lost(changes))):
        remarks["The file replaces a SIF's whole structure, and takes these tags out"] = lost
    part.table.warnings += remarks_in_words(remarks)
    if own["rows"] or summary.resource == resource.name:
        summary.add(own)
    return reports


def _cleared(part: Part, rows: list[Placed], changes: QuerySet[AuditEntry]) -> dict[str, list[str]]:
    """An empty cell puts back a default, such as a full coverage, which may be the more hopeful."""
    by_key = {fold(row.get(part.resource.key)): row for _, row in rows}
    cleared: dict[str, list[str]] = defaultdict(list)
    for key, before in changes.values_list("key", "before"):
        row = by_key.get(fold(key), {})
        for name in (name for name in before or () if row.get(name, "") is None):
            heading = part.table.headings.get(name, name)
            cleared[f"An empty cell under {heading} clears the saved value"].append(key)
    return cleared


def _tags_lost(changes: QuerySet[AuditEntry]) -> Iterator[str]:
    """A list that names only a SIF's sensors leaves it without valves, and with a far lower PFD."""
    for sif, before, after in changes.values_list("key", "before__groups", "after__groups"):
        if lost := sorted({*tags_in(before)} - {*tags_in(after)}):
            yield f"{sif} ({listed(lost, 10)})"


def _place_problems(problems: list[Problem], rows: list[Placed], part: Part) -> None:
    """Put the service's problems at their rows, without what only follows from a known fault."""
    table, resource = part.table, part.resource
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
    sheet = rows[0][0].sheet if rows else ""
    table.faults += [
        Fault(f"{sheet and f'In {sheet}: '}{missing(name)}") for name in sorted(absent)
    ]


def _batches(rows: list[Placed], *, whole: bool) -> Iterator[list[Placed]]:
    """Records go a batch at a time, to bound memory. Rows with one reference stay together.

    The register goes whole, since a tag may name a parent that stands further down.
    """
    batch: list[Placed] = []
    for placed in rows:
        if (
            not whole
            and len(batch) >= BATCH
            and placed[1]["reference"] != batch[-1][1]["reference"]
        ):
            yield batch
            batch = []
        batch.append(placed)
    yield batch


def _compare_intervals(sifs: Table, facility: Facility) -> None:
    """A list of SIFs says how often they should be tested. Only a tag's own row changes that."""
    if not (wanted := sif_list.intervals(sifs)):
        return
    held = Tag.objects.filter(facility=facility)
    other = [
        f"{tag} ({months:g} months, not {wanted[same_id(tag)]:g})"
        for tag, months in held.values_list("tag", "test_months")
        if months and months > wanted.get(same_id(tag), months)
    ]
    if other:
        sifs.warnings.append(
            f"These tags keep an interval that is longer than their SIF's: {listed(other, 20)}."
        )
