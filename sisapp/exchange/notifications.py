"""SAP lists a notification once for each of its items. Those rows are one failure report."""

from functools import cached_property
from typing import Any

from sisapp.exchange.reading.groups import Placed, agreed
from sisapp.exchange.reading.table import Table
from sisapp.records.models import FailureClass
from sisapp.register.models import DetectionMethod, Facility, GroupMode, Tag
from sisapp.register.models.catalogue import Severity

DU = FailureClass.DU.value


class Merger:
    def __init__(self, table: Table, facility: Facility) -> None:
        self.table, self.facility = table, facility
        self.detected = set(
            DetectionMethod.objects.filter(detected=True).values_list("name", flat=True)
        )
        modes = GroupMode.objects.values_list("group_id", "mode__code", "severity")
        self.ranks = {(group, mode): Severity.values.index(rank) for group, mode, rank in modes}

    @cached_property
    def groups(self) -> dict[str, int]:
        tags = Tag.objects.filter(facility=self.facility)
        return dict(tags.values_list("tag", "type__group_id"))

    def merge(self, rows: list[Placed]) -> Placed:
        """Keep the most severe mode. Where rows differ, never take the more hopeful reading."""
        place, lead = min(rows, key=lambda placed: self._mildness(placed[1]))
        merged = dict(lead)
        for name in ("tag", "date"):
            if value := agreed(self.table, rows, name, f"Report {lead['reference']}"):
                merged[name] = value
        every = [row for _, row in rows]
        # What a row says of a milder mode does not hold for the one that we keep.
        kin = [row for row in every if row.get("failure_mode") in (None, lead.get("failure_mode"))]
        for row in kin:
            merged |= {name: value for name, value in row.items() if merged.get(name) is None}
        if methods := [row["detection"] for row in kin if row.get("detection")]:
            merged["detection"] = min(methods, key=lambda method: method in self.detected)
        if any(row.get("classification") == DU for row in every):
            merged["classification"] = DU
        if texts := [row["description"] for row in every if row.get("description")]:
            merged["description"] = "\n".join(dict.fromkeys(texts))
        if merged.get("voided"):
            merged["voided"] = all(row.get("voided") for row in every)
        return place, merged

    def _mildness(self, row: dict[str, Any]) -> tuple[int, bool, bool]:
        """A mode that the tag cannot have comes first, so that it is refused and not lost."""
        group, mode = self.groups.get(row.get("tag") or "", 0), row.get("failure_mode")
        rank = self.ranks.get((group, mode), -1) if mode else len(Severity)
        return (
            rank,
            row.get("classification") not in (None, DU),
            row.get("detection") in self.detected,
        )
