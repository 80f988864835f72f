"""The import that the command, the pages and the API all run. It saves all of a file or nothing."""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from typing import Any, NamedTuple

from django.db import transaction

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role
from sisapp.core.bulk import update_statistics
from sisapp.exchange.imports.services import recording
from sisapp.exchange.reading.base import Fault, Options, Unreadable
from sisapp.exchange.reading.table import Table, read_table
from sisapp.exchange.services.columns import WORKBOOK, columns_for, file_resource
from sisapp.exchange.services.mapping import mapping_of, with_saved
from sisapp.exchange.services.parts import Part
from sisapp.exchange.services.saving import save_parts
from sisapp.exchange.services.status import status_changes
from sisapp.exchange.services.summary import FileRefused, ImportSummary
from sisapp.exchange.services.workbook import read_workbook
from sisapp.followup.status.loading import load_plant
from sisapp.register.models import Facility
from sisapp.register.rehearsal import REVISABLE, Rows, rehearsal, rows_of
from sisapp.register.resources import Resource
from sisapp.register.scratch import scratch_copy
from sisapp.register.services.facilities import create_facility

STEPS = ["Waiting to start", "Reading the file", "Going through the rows", "Calculating the SIFs"]
# sisapp's choice. After so many new rows, the database's statistics may lead it to a slow plan.
MANY = 1000


class NewFacility(NamedTuple):
    """A facility that an import creates, in the same transaction."""

    code: str
    name: str = ""


def resource_or_workbook(name: str) -> Resource[Any] | None:
    return None if name == WORKBOOK else file_resource(name)


def import_file(
    *,
    facility: Facility | NewFacility,
    actor: Actor,
    resource: Resource[Any] | None,
    data: bytes,
    name: str,
    options: Options | None = None,
    dry_run: bool = False,
    progress: Callable[[int], object] = lambda step: None,
) -> ImportSummary:
    """Raises `FileRefused` with every fault. `progress` is told indexes into `STEPS`.

    Without a resource the file is a workbook, and each sheet is read as what it holds. A dry run
    saves to a private copy, so it meets every check and makes nobody wait. It also says how the
    SIFs would change.
    """
    actor.require(resource.role if resource else Role.ENGINEER)
    held = facility if isinstance(facility, Facility) else Facility()
    options = with_saved(options or Options(), held, resource)
    summary = ImportSummary(resource.name if resource else WORKBOOK)
    name = printable(name)
    progress(1)
    parts, whole = _read(held, resource, data, options, summary)
    progress(2)
    with scratch_copy(held) if dry_run else transaction.atomic():
        if isinstance(facility, Facility):
            own = Facility.objects.get(pk=facility.pk) if dry_run else facility
        else:
            own = create_facility(actor=actor, values=facility._asdict())
            summary.notes.append(f"{own.code} is a new facility.")
        before = load_plant(own) if dry_run else None
        with nullcontext() if dry_run else recording(own, actor, name) as record:
            saved = save_parts(parts, whole, own, actor, name, options, summary)
            if record:
                record.du_repeated = saved.du_repeated
        after = load_plant(own) if dry_run and saved.changed else None
    summary.saved, summary.number = not dry_run, record.number if record else None
    if summary.saved and summary.added >= MANY:
        update_statistics()
    if before and after:
        progress(3)
        summary.status_changes = status_changes(before, after)
    return summary


def rows_for_revision(
    *,
    facility: Facility,
    actor: Actor,
    resource: Resource[Any] | None,
    data: bytes,
    options: Options,
) -> Rows:
    """What a file would change in a locked register, as the rows of a revision."""
    options, summary = with_saved(options, facility, resource), ImportSummary()
    parts, whole = _read(facility, resource, data, options, summary)
    register = [part for part in parts if part.resource.name in REVISABLE]
    with scratch_copy(facility), rehearsal(facility, actor) as trial:
        save_parts(register, whole, trial.facility, trial.actor, "", options, summary)
        return rows_of(trial.edits())


def _read(
    facility: Facility,
    resource: Resource[Any] | None,
    data: bytes,
    options: Options,
    summary: ImportSummary,
) -> tuple[list[Part], Table]:
    """The file's parts, and a table without rows for what is said of the file as a whole."""
    try:
        if resource is None:
            return read_workbook(data, options, mapping_of(facility))
        table = read_table(data, columns_for(resource, options), options, kind=resource.name)
    except Unreadable as error:
        raise FileRefused(replace(summary, faults=[Fault(str(error))])) from None
    return [Part(resource, table)], Table()


def printable(name: str) -> str:
    return "".join(filter(str.isprintable, name))[:200]
