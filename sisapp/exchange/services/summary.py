"""The import summary: what an import did, or would do."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self, TypedDict

from sisapp.core import sheets
from sisapp.core.errors import Problem, Refused
from sisapp.exchange.reading.base import Fault, Place

MOST_PROBLEMS = 1000  # sisapp's choice: it keeps the API's answer to a hopeless file small.


class FaultJson(TypedDict):
    sheet: str
    row: int | None
    column: str
    value: str
    message: str


class Example(TypedDict):
    """One audit row of the import. `kind` is the trail's word for the resource."""

    action: str
    kind: str
    key: str
    before: Mapping[str, object] | None
    after: Mapping[str, object] | None


class Standing(TypedDict):
    state: str
    evidence: str
    sil_achieved: int | None
    value: float | None
    limit: float | None


class StatusChange(TypedDict):
    """A side is None where the SIF is not followed up."""

    sif: str
    measure: str
    before: Standing | None
    after: Standing | None


@dataclass
class ImportSummary:
    """`rows` counts the file's rows; `changed` leaves out what was `voided`."""

    resource: str = ""
    saved: bool = False
    number: int | None = None  # of the import, once it is saved; `undo` takes it
    rows: int = 0
    added: int = 0
    changed: int = 0
    unchanged: int = 0
    voided: int = 0
    merged: int = 0
    cancelled: int = 0
    skipped: list[Fault] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    examples: list[Example] = field(default_factory=list)
    status_changes: list[StatusChange] = field(default_factory=list)

    def headline(self) -> str:
        counts = [f"{self.added} added", f"{self.changed} changed", f"{self.unchanged} unchanged"]
        others = {
            "voided": self.voided,
            "merged into another row's report": self.merged,
            "left out as deleted or cancelled": self.cancelled,
            "skipped as outside the register": len(self.skipped),
        }
        counts += [f"{count} {words}" for words, count in others.items() if count]
        return f"{self.rows} row{'s' * (self.rows != 1)} of {self.resource}: {', '.join(counts)}."

    def as_json(self) -> Mapping[str, object]:
        return vars(self) | {
            "skipped": faults_json(self.skipped),
            "faults": faults_json(self.faults),
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        summary = cls(**{x.name: stored[x.name] for x in fields(cls) if x.name in stored})
        summary.skipped = list(map(_fault, stored.get("skipped", [])))
        summary.faults = list(map(_fault, stored.get("faults", [])))
        return summary

    def faults_csv(self) -> bytes:
        """Every fault and skipped row, to work through in a spreadsheet."""
        rows = (list(fault.values()) for fault in faults_json(self.faults + self.skipped))
        return sheets.write_csv([list(FaultJson.__annotations__), *rows])


class FileRefused(Refused):
    """Nothing of the file was saved. The summary has every fault."""

    def __init__(self, summary: ImportSummary) -> None:
        super().__init__(Problem(str(fault)) for fault in summary.faults[:MOST_PROBLEMS])
        self.summary = summary


def faults_json(faults: Iterable[Fault]) -> list[FaultJson]:
    return [
        FaultJson(
            sheet=fault.place.sheet if fault.place else "",
            row=fault.place.row if fault.place else None,
            column=fault.column,
            value=fault.value[:200],
            message=fault.message,
        )
        for fault in faults
    ]


def _fault(stored: FaultJson) -> Fault:
    place = None if stored["row"] is None else Place(stored["sheet"], stored["row"])
    return Fault(stored["message"], place, stored["column"], stored["value"])
