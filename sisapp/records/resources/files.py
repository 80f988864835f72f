"""How records go in and out of files."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import TypeVar

from sisapp.records.models import FailureClass, FailureReport, Procedure, ProofTest, Record
from sisapp.records.models.replacements import type_on
from sisapp.register.models import DetectionMethod, Facility, GroupMode, Tag
from sisapp.register.models.catalogue import Severity
from sisapp.register.resources import Row
from sisapp.register.resources.files import FileRules, Merge

R = TypeVar("R", bound=Record)
DU = FailureClass.DU.value


class RecordFiles(FileRules[R]):
    order, is_record = 70, True

    def cancelled(self, reason: str) -> Row:
        return {"voided": True, "void_reason": reason}

    def remarks(self, entry: R, row: Row) -> Iterator[str]:
        if entry.voided and not row.get("voided"):
            yield "Voided here, and not brought back by the file"
        elif row.get("voided") and not entry.voided:
            yield "Not voided, because an engineer must decide that in review"


class TestFiles(RecordFiles[ProofTest]):
    order = 60
    identity = ("kind", "leak_test", "result", "as_found")

    def idle_columns(self, facility: Facility) -> Sequence[str]:
        in_use = Procedure.objects.filter(facility=facility).exists()
        return () if in_use else ("procedure", "procedure_version", "readings", "coverage")

    def du_finder(self, facility: Facility) -> Callable[[Row], bool]:
        return lambda row: "tag" in row and "fail" in (row.get("result"), row.get("as_found"))

    def du_remark(self, entry: ProofTest, row: Row) -> str:
        if not (entry.failed and entry.voided and row.get("voided")):
            return ""
        if entry.failure and entry.failure.is_du:
            return f"The test is voided. Its failure report {entry.failure} counts until reviewed."
        return "The test failed, but it is voided, so it raises no DU failure."


class FailureFiles(RecordFiles[FailureReport]):
    order = 50  # Before the tests, so that a failed test finds its report.
    must_agree = ("tag", "date")
    identity = ("failure_mode",)

    def merger(self, facility: Facility) -> Merge:
        return Notifications(facility).merge

    def remarks(self, entry: FailureReport, row: Row) -> Iterator[str]:
        yield from super().remarks(entry, row)
        if entry.voided:
            return
        if row.get("classification") not in (None, entry.counted_as):
            yield "The class in sisapp stands, not the file's"
        place = row.get("tag") or entry.tag.tag, row.get("date") or entry.date
        if entry.moves_asked and place != (entry.tag.tag, entry.date):
            yield "Not moved to the file's tag or date, because an engineer must decide that"
        if not entry.counted_as:
            yield "Without a mode or class, so not counted until reviewed"

    def du_finder(self, facility: Facility) -> Callable[[Row], bool]:
        return Notifications(facility).could_be_du

    def du_remark(self, entry: FailureReport, row: Row) -> str:
        if row.get("voided") and entry.is_du:
            return (
                "The file cancels it. It still counts as DU, until an engineer voids it in review."
            )
        if row.get("voided") and entry.voided and entry.counted_as == DU:
            return "It would be DU, but it is voided."
        given = row.get("classification")
        if entry.suggested_class == DU != given and given == entry.counted_as and not entry.voided:
            return f"Its mode suggests DU, but it counts as {given}, the class in the file."
        return ""


class Notifications:
    """SAP lists a notification once for each of its items. Those rows are one failure report."""

    def __init__(self, facility: Facility) -> None:
        self.facility = facility
        self.detected = set(
            DetectionMethod.objects.filter(detected=True).values_list("name", flat=True)
        )
        modes = GroupMode.objects.values_list("group_id", "mode__code", "severity")
        self.ranks = {(group, mode): Severity.values.index(rank) for group, mode, rank in modes}

    @cached_property
    def groups(self) -> dict[str, int]:
        tags = Tag.objects.filter(facility=self.facility)
        return dict(tags.values_list("tag", "type__group_id"))

    @cached_property
    def replaced(self) -> dict[str, Tag]:
        tags = Tag.objects.filter(facility=self.facility, first_type__isnull=False)
        return {tag.tag: tag for tag in tags}

    def merge(self, rows: Sequence[Row]) -> Row:
        """Keep the most severe mode, and the least hopeful value of every column that differs."""
        lead = min(rows, key=self._mildness)
        mode = lead.get("failure_mode")
        # A class, a method or a repair that a row gives holds for that row's mode alone.
        same_mode = [row for row in rows if row.get("failure_mode") == mode]
        without_mode = [row for row in rows if row.get("failure_mode") is None]
        merged = dict(lead)
        for row in (*same_mode, *without_mode):
            merged |= {name: value for name, value in row.items() if merged.get(name) is None}

        def given(name: str, some: Sequence[Row] = rows) -> list[str]:
            return [row[name] for row in some if row.get(name) is not None]

        hidden = [name for name in given("detection", without_mode) if name not in self.detected]
        methods = given("detection", same_mode) + hidden
        classes = [DU] if DU in given("classification") else given("classification", same_mode)
        waits = any(row.get("awaiting_repair") and not row.get("repaired") for row in rows)
        repaired = not waits and given("repaired", same_mode)
        least_hopeful = {
            "detection": min(methods, key=lambda name: name in self.detected, default=None),
            "classification": min(classes, key=FailureClass.values.index, default=None),
            "awaiting_repair": waits or (False if given("awaiting_repair", same_mode) else None),
            "repaired": max(given("repaired")) if repaired else None,
            "description": "\n".join(dict.fromkeys(given("description"))),
            "voided": all(row.get("voided") for row in rows),
            **{name: max(given(name), default=None) for name in ("systematic", "common_cause")},
        }
        columns = {name for row in rows for name in row}
        return merged | {name: value for name, value in least_hopeful.items() if name in columns}

    def could_be_du(self, row: Row) -> bool:
        """Its class is DU, or its mode is dangerous and nothing says that it announced itself."""
        group = self.groups.get(row.get("tag") or "")
        dangerous = self.ranks.get((group or 0, row.get("failure_mode") or "")) == 0
        hidden = dangerous and row.get("detection") not in self.detected
        return bool(group) and (hidden or row.get("classification") == DU)

    def _mildness(self, row: Row) -> tuple[int, int, bool]:
        """A mode that the tag cannot have comes first, so that it is refused and not lost."""
        group, mode = self.groups.get(row.get("tag") or "", 0), row.get("failure_mode")
        if (tag := self.replaced.get(row.get("tag") or "")) and row.get("date"):
            group = type_on(tag, row["date"]).group_id
        return (
            self.ranks.get((group, mode), -1) if mode else len(Severity),
            FailureClass.values.index(row.get("classification") or DU),
            row.get("detection") in self.detected,
        )
