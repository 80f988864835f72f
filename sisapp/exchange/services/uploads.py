"""A file on its way through the import pages, and the choices made for such a file before."""

import hashlib
from contextlib import suppress
from dataclasses import asdict, replace
from typing import NamedTuple

from django.core.exceptions import PermissionDenied

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role, User
from sisapp.core.errors import Refused
from sisapp.exchange.models import LastChoices, Upload
from sisapp.exchange.reading.base import Options, Unreadable, fold
from sisapp.exchange.reading.layout import choose, layouts
from sisapp.exchange.services.columns import columns_for
from sisapp.exchange.services.importing import resource_or_workbook
from sisapp.exchange.services.mapping import mapping_of, with_saved
from sisapp.exchange.services.workbook import SheetPlan, plan_sheets
from sisapp.register.services.facilities import may_create_facility


class Plans(NamedTuple):
    """The tables that would be read, the sheets to choose among, and why none can be chosen."""

    tables: list[SheetPlan]
    sheets: list[str]
    doubt: str = ""


def founder(user: User, source: str) -> Actor:
    """Whoever adds a facility is its approver."""
    if not may_create_facility(user):
        raise PermissionDenied("Only administrators and engineers can add a facility.")
    return Actor(user.username, source, Role.APPROVER, user)


def plans_of(upload: Upload, given: Options) -> Plans:
    """Raises Unreadable if the file holds no table."""
    resource, data = resource_or_workbook(upload.kind), bytes(upload.content)
    options = with_saved(given, upload.facility, resource)
    if resource is None:
        return Plans(plan_sheets(data, options, mapping_of(upload.facility)), [])
    columns = columns_for(resource, options)
    every = layouts(data, columns, options)
    sheets = list(dict.fromkeys(layout.block.sheet.name for layout in every))
    try:
        chosen = choose(every, columns, kind=resource.name, sheet=options.sheet)
    except Unreadable as error:
        return Plans([], sheets, str(error))
    distinct = {tuple(layout.block.headings): layout for layout in reversed(chosen)}
    tables = [
        SheetPlan(layout.block.sheet.name, layout.block, resource.name, options, columns, layout)
        for layout in chosen
        if distinct[tuple(layout.block.headings)] is layout
    ]
    return Plans(tables, sheets)


def offer_last_choices(upload: Upload) -> None:
    """Start a new upload with the options of the last import that had the same headings."""
    with suppress(Unreadable):
        plans = plans_of(upload, Options())
        tables = [(x.name, *map(fold, x.block.headings)) for x in plans.tables]
        seen = repr((upload.kind, tables or plans.sheets))
        upload.headings = hashlib.sha256(seen.encode()).hexdigest()
    last = LastChoices.objects.filter(facility=upload.facility_id, headings=upload.headings).first()
    if last:
        with suppress(Refused):  # The catalogue may have changed since.
            with_saved(Options(**last.options), upload.facility, resource_or_workbook(upload.kind))
            upload.options = last.options


def keep_choices(upload: Upload) -> None:
    """A prefix and overwriting are choices about one file, so they are not offered again."""
    options = replace(Options(**upload.options), prefix="", overwrite=False)
    if upload.headings:
        LastChoices.objects.update_or_create(
            facility=upload.facility,
            headings=upload.headings,
            defaults={"options": asdict(options)},
        )
