"""From a file's rows to the rows that a kind saves: one for each record, SIF, tag or type."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import Any

from sisapp.exchange.notifications import Merger
from sisapp.exchange.reading import groups
from sisapp.exchange.reading.groups import Placed
from sisapp.exchange.reading.table import Table
from sisapp.exchange.reading.values import same_id
from sisapp.exchange.services.summary import Report
from sisapp.records.resources import FAILURES
from sisapp.register.models import Facility, Sif, Tag
from sisapp.register.models.facility import fold
from sisapp.register.resources import SIFS, TAGS, Resource

# SAP lists its codes side by side. The words must open the status: “Can not close” is a live one.
CANCELLED = re.compile(
    r"(?i:\b(dlfl|dlt|lövm|canc|cncl)\b|^(can|cancel)$"
    r"|^(cancell?ed|deleted|kansellert|annullert|slettet)\b)|^CAN( [-–(].*)?$",
    re.MULTILINE,
)


class Names:
    """Finds what we hold by any spelling of its name or id, unless that fits two things."""

    def __init__(self, names: Iterable[tuple[str, ...]]) -> None:
        self.exact = {fold(other): each[0] for each in names for other in each if other}
        self.loose: dict[str, str | None] = {}
        for spelling, name in self.exact.items():
            if self.loose.setdefault(key := same_id(spelling), name) != name:
                self.loose[key] = None

    def find(self, spelling: str | None) -> str | None:
        if not spelling or not self.exact:
            return None
        return self.exact.get(fold(spelling)) or self.loose.get(same_id(spelling))


def prepare(
    table: Table, kind: Resource[Any], facility: Facility, report: Report, *, skip_unknown: bool
) -> list[Placed]:
    """Adds faults to the table, and counts in the report what is merged or left out."""
    rows = list(zip(table.places, table.rows, strict=True))
    if "voided" in kind.columns:
        return _records(table, rows, kind, facility, report, skip_unknown)
    if kind is SIFS:
        return _sifs(table, rows, facility)
    if kind is TAGS:
        held = Names(Tag.objects.filter(facility=facility).values_list("tag"))
        for _, row in rows:
            row |= {name: tag for name in ("tag", "parent") if (tag := held.find(row.get(name)))}
    return rows


def _names(facility: Facility, link: str) -> Names:
    if link == "sif":
        return Names(Sif.objects.filter(facility=facility).values_list("sif"))
    return Names(Tag.objects.filter(facility=facility).values_list("tag", "external_id"))


def _sifs(table: Table, rows: list[Placed], facility: Facility) -> list[Placed]:
    tags, sifs = _names(facility, "tag"), _names(facility, "sif")
    by_sif: dict[str, list[Placed]] = defaultdict(list)
    for place, row in rows:
        if tag := tags.find(row.get("tag")):
            row["tag"] = tag
        elif row.get("tag"):
            table.fault(place, "tag", row["tag"], "Unknown tag. Import the tags first.")
        if row.get("sif"):
            row["sif"] = sifs.find(row["sif"]) or row["sif"]
            by_sif[fold(row["sif"])].append((place, row))
        elif "sif" in row:
            table.fault(place, "sif", "", "Is required in every row.")
    faulty = {fault.place for fault in table.faults}
    prepared = []
    for own in by_sif.values():
        sif = {"sif": own[0][1]["sif"]}
        for name in SIFS.columns[1:]:
            if any(name in row for _, row in own):
                sif[name] = groups.agreed(table, own, name, "The SIF")
        if table.headings.keys() & groups.NAMES and faulty.isdisjoint(place for place, _ in own):
            known = len(table.faults)
            structure = groups.from_rows(table, own)
            if len(table.faults) == known:
                sif["groups"] = structure
        prepared.append((own[0][0], sif))
    return prepared


def _records(
    table: Table,
    rows: list[Placed],
    kind: Resource[Any],
    facility: Facility,
    report: Report,
    skip_unknown: bool,
) -> list[Placed]:
    link = "tag" if "tag" in kind.links else "sif"
    find = cache(_names(facility, link).find)
    records = kind.model._default_manager.filter(facility=facility).order_by()
    held = Names(records.values_list("reference"))
    live: dict[object, list[Placed]] = defaultdict(list)
    cancelled: list[Placed] = []
    outside = Table(headings=table.headings)
    for place, row in rows:
        status, external_id = row.pop("status", None), row.pop("external_id", None)
        if known := held.find(row.get("reference")):
            row["reference"] = known
        if status and CANCELLED.search(status):
            cancelled.append((place, {"reference": known, "status": " ".join(status.split())}))
            continue
        if name := find(row.get(link)) or find(external_id):
            row[link] = name
        elif (name := row.get(link) or external_id) or (skip_unknown and link in row):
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

    report.skipped = outside.faults
    left_out = {fault.place for fault in outside.faults} | {place for place, _ in cancelled}
    table.faults = [fault for fault in table.faults if fault.place not in left_out]
    prepared: list[Placed] = []
    merger = Merger(table, facility) if kind is FAILURES else None
    for own in live.values():
        if merger and len(own) > 1:
            report.merged += len(own) - 1
            own = [merger.merge(own)]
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
                {"reference": reference, "voided": True, "void_reason": reason},
            )
    report.cancelled = len(cancelled) - len(voiding)
    return [*prepared, *voiding.values()]
