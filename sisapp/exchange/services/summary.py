"""What an import did, or would do."""

from dataclasses import dataclass, field
from typing import Any

from sisapp.core import sheets
from sisapp.core.errors import Problem, Refused
from sisapp.exchange.reading.base import Fault


@dataclass
class Report:
    """`rows` counts the file's rows; `changed` leaves out what was `voided`."""

    kind: str
    saved: bool = False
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
    examples: list[dict[str, Any]] = field(default_factory=list)
    status_changes: list[dict[str, Any]] = field(default_factory=list)

    def summary(self) -> str:
        counts = [f"{self.added} added", f"{self.changed} changed", f"{self.unchanged} unchanged"]
        others = {
            "voided": self.voided,
            "merged into another row's report": self.merged,
            "left out as deleted or cancelled": self.cancelled,
            "skipped as outside the register": len(self.skipped),
        }
        counts += [f"{count} {words}" for words, count in others.items() if count]
        return f"{self.rows} row{'s' * (self.rows != 1)} of {self.kind}: {', '.join(counts)}."

    def as_dict(self) -> dict[str, Any]:
        lists = {name: list(map(_plain, getattr(self, name))) for name in ("skipped", "faults")}
        return vars(self) | lists


class FileRefused(Refused):
    """Nothing of the file was saved. The report has every fault."""

    def __init__(self, report: Report) -> None:
        super().__init__(Problem(str(fault)) for fault in report.faults[:1000])
        self.report = report


def _plain(fault: Fault) -> dict[str, Any]:
    sheet, row = fault.place or ("", None)
    value = fault.value[:200]
    return {
        "sheet": sheet,
        "row": row,
        "column": fault.column,
        "value": value,
        "message": fault.message,
    }


def faults_csv(report: dict[str, Any]) -> bytes:
    """Every fault and skipped row of `Report.as_dict`, to work through in a spreadsheet."""
    names = ["sheet", "row", "column", "value", "message"]
    rows = ([fault[name] for name in names] for fault in report["faults"] + report["skipped"])
    return sheets.write_csv([names, *rows])
