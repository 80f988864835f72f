"""From a file's rows to the rows that a resource saves: one for each entry."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import Any

from sisapp.exchange.reading import groups
from sisapp.exchange.reading.groups import Placed
from sisapp.exchange.reading.table import Table
from sisapp.exchange.reading.values import same_id
from sisapp.exchange.services.lists import items_of
from sisapp.exchange.services.summary import ImportSummary
from sisapp.register.models import Entry, Facility, Tag
from sisapp.register.models.facility import fold
from sisapp.register.resources import Resource
from sisapp.register.resources.files import Merge

# SAP lists its codes side by side. The words must open the status: “Can not close” is a live one.
CANCELLED = re.compile(
    r"(?i:\b(dlfl|dlt|lövm|canc|cncl)\b|^(can|cancel)$"
    r"|^(cancell?ed|deleted|kansellert|annullert|slettet)\b)|^CAN( [-–(].*)?$",
    re.MULTILINE,
)


class Names:
    """Finds what we hold by any spelling of its name or id, unless that fits two things."""

    def __init__(self, names: Iterable[tuple[str, ...]]) -> None:
        self.exact = {fold(other): own[0] for own in names for other in own if other}
        self.loose: dict[str, str | None] = {}
        for spelling, name in self.exact.items():
            if self.loose.setdefault(key := same_id(spelling), name) != name:
                self.loose[key] = None

    def find(self, spelling: str | None) -> str | None:
        if not spelling or not self.exact:
            return None
        return self.exact.get(fold(spelling)) or self.loose.get(same_id(spelling))


def prepare(
    table: Table,
    resource: Resource[Any],
    facility: Facility,
    summary: ImportSummary,
    *,
    skip_unknown: bool,
) -> list[Placed]:
    """Adds faults to the table, and counts in the summary what is merged or left out."""
    rows = list(zip(table.places, table.rows, strict=True))
    if resource.files.is_record:
        rows = _records(table, rows, resource, facility, summary, skip_unknown)
    else:
        _respell(table, rows, resource, facility)
    return _gathered(table, rows, resource) if resource.files.list_column else rows


def _names(facility: Facility, model: type[Entry]) -> Names:
    spellings = ("tag", "external_id") if model is Tag else (model.KEY,)
    return Names(model._default_manager.filter(facility=facility).values_list(*spellings))


def _respell(table: Table, rows: list[Placed], resource: Resource[Any], facility: Facility) -> None:
    """Write keys as the register does, and refuse a list's item that names an unknown tag."""
    entries = resource.model._default_manager.filter(facility=facility)
    held = Names(entries.values_list(resource.key))
    own = [resource.key, *(x for x, model in resource.links.items() if model is resource.model)]
    tags = _names(facility, Tag) if "tag" in items_of(resource).names else None
    for place, row in rows:
        row |= {name: key for name in own if (key := held.find(row.get(name)))}
        if tags and (tag := tags.find(row.get("tag"))):
            row["tag"] = tag
        elif tags and row.get("tag"):
            table.fault(place, "tag", row["tag"], "Unknown tag. Import the tags first.")


def _gathered(table: Table, rows: list[Placed], resource: Resource[Any]) -> list[Placed]:
    """One row for each entry, with the items of all its rows as its list."""
    key, list_column, items = resource.key, resource.files.list_column, items_of(resource)
    by_key: dict[str, list[Placed]] = defaultdict(list)
    for place, row in rows:
        if row.get(key):
            by_key[fold(row[key])].append((place, row))
        elif key in row:
            table.fault(place, key, "", "Is required in every row.")
    faulty = {fault.place for fault in table.faults}
    gathered = []
    for own in by_key.values():
        entry = {key: own[0][1][key]}
        for name in (*resource.columns[1:], *resource.carried):
            if any(name in row for _, row in own):
                entry[name] = groups.agreed(table, own, name, f"The {resource.singular}")
        if table.headings.keys() & items.names and faulty.isdisjoint(place for place, _ in own):
            known = len(table.faults)
            listed = items.from_rows(table, own)
            if len(table.faults) == known:
                entry[list_column] = listed
        gathered.append((own[0][0], entry))
    return gathered


def _merged(table: Table, rows: list[Placed], resource: Resource[Any], merge: Merge) -> Placed:
    what = f"The {resource.singular} {rows[0][1][resource.key]}"
    merged = dict(merge([row for _, row in rows]))
    for name in resource.files.must_agree:
        if value := groups.agreed(table, rows, name, what):
            merged[name] = value
    return rows[0][0], merged


def _records(
    table: Table,
    rows: list[Placed],
    resource: Resource[Any],
    facility: Facility,
    summary: ImportSummary,
    skip_unknown: bool,
) -> list[Placed]:
    # What a record is about: its tag, or else its SIF. Some records have neither.
    link = "tag" if "tag" in resource.links else "sif"
    find = cache(
        (_names(facility, resource.links[link]) if link in resource.links else Names([])).find
    )
    records = resource.model._default_manager.filter(facility=facility).order_by()
    held = Names(records.values_list("reference"))
    live: dict[object, list[Placed]] = defaultdict(list)
    cancelled: list[Placed] = []
    outside = Table(headings=table.headings)
    for place, row in rows:
        status = None if "status" in resource.columns else row.pop("status", None)
        external_id = row.pop("external_id", None)
        if known := held.find(row.get("reference")):
            row["reference"] = known
        if status and CANCELLED.search(status):
            cancelled.append((place, {"reference": known, "status": " ".join(status.split())}))
            continue
        if name := find(row.get(link)) or find(external_id):
            row[link] = name
        elif (name := row.get(link) or external_id) or (
            skip_unknown and link in row and link in resource.required
        ):
            column = link if row.get(link) or not name else "external_id"
            if skip_unknown and not known:
                outside.fault(place, column, name, "Skipped: not in the register.")
                continue
            advice = "" if known else " Add it, or skip such rows with --skip-unknown."
            what = "SIF" if link == "sif" else link
            table.fault(place, column, name, f"Unknown {what}.{advice}")
            row.pop(link, None)
        reference = row.get("reference")
        key = (fold(known) if known else same_id(reference)) if reference else place
        live[key].append((place, row))

    summary.skipped = outside.faults
    left_out = {fault.place for fault in outside.faults} | {place for place, _ in cancelled}
    table.faults = [fault for fault in table.faults if fault.place not in left_out]
    prepared: list[Placed] = []
    merge = resource.files.merger(facility)
    for own in live.values():
        if merge and len(own) > 1:
            summary.merged += len(own) - 1
            own = [_merged(table, own, resource, merge)]
        for _, row in own[1:]:
            row["reference"] = own[0][1]["reference"]
        prepared += own

    # A notification stays while any of its rows does.
    voiding: dict[str, Placed] = {}
    for place, row in cancelled:
        if (reference := row["reference"]) and fold(reference) not in live:
            reason = f"Deleted or cancelled in the maintenance system ({row['status'][:99]})."
            voiding[reference] = (
                place,
                {"reference": reference, **resource.files.cancelled(reason)},
            )
    summary.cancelled = len(cancelled) - len(voiding)
    return [*prepared, *voiding.values()]
