"""The import summary: what an import did, or would do."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from itertools import islice
from typing import Any, Self, TypedDict

from sisapp.core import sheets
from sisapp.core.errors import Problem, Refused
from sisapp.exchange.reading.base import Fault, Place
from sisapp.exchange.reading.notices import rows_listed

MOST_PROBLEMS = 1000  # sisapp's choice: it keeps the API's answer to a hopeless file small.
HOW_TO_REVISE = Fault(
    "The register is locked. Upload the file on the facility's Import page and choose “Raise as a "
    "revision”, or send its rows to the API with POST revisions/."
)
_ROW_LISTS = ("skipped", "left_out", "faults")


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
    disputed: bool
    sil_achieved: int | None
    value: float | None
    limit: float | None


class StatusChange(TypedDict):
    """A side is None where the SIF is not followed up."""

    sif: str
    measure: str
    before: Standing | None
    after: Standing | None


class PartSummary(TypedDict):
    """What came of the rows of one resource."""

    resource: str
    rows: int
    added: int
    changed: int
    unchanged: int
    voided: int


class DuFailure(TypedDict):
    """A DU failure that the file takes away or moves, or asks to."""

    reference: str
    tag: str
    what: str


class UnknownWord(TypedDict):
    """A word that the user can give one of `choices` as its meaning, in the list `words`."""

    words: str
    word: str
    heading: str
    where: str
    choices: list[str]


@dataclass
class ImportSummary:
    """`rows` counts the file's records; `changed` leaves out what was `voided`.

    `left_out` and `skipped` have every filled row that was not imported, each with its reason.
    """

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
    left_out: list[Fault] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    unknown_words: list[UnknownWord] = field(default_factory=list)
    needs_revision: bool = False
    parts: list[PartSummary] = field(default_factory=list)
    du_failures: list[DuFailure] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    examples: list[Example] = field(default_factory=list)
    status_changes: list[StatusChange] = field(default_factory=list)

    def add(self, part: PartSummary) -> None:
        self.parts.append(part)
        self.added += part["added"]
        self.changed += part["changed"]
        self.unchanged += part["unchanged"]
        self.voided += part["voided"]

    def headline(self) -> str:
        counts = [f"{self.added} added", f"{self.changed} changed", f"{self.unchanged} unchanged"]
        others = {
            "voided": self.voided,
            "merged into another row's failure report": self.merged,
            "left out as deleted or cancelled": self.cancelled,
            "skipped as outside the register": len(self.skipped),
        }
        counts += [f"{count} {words}" for words, count in others.items() if count]
        what = "in the workbook" if self.resource == "workbook" else f"of {self.resource}"
        return f"{self.rows} row{'s' * (self.rows != 1)} {what}: {', '.join(counts)}."

    def as_json(self) -> Mapping[str, object]:
        return vars(self) | {name: faults_json(getattr(self, name)) for name in _ROW_LISTS}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        summary = cls(**{x.name: stored[x.name] for x in fields(cls) if x.name in stored})
        for name in _ROW_LISTS:
            setattr(summary, name, list(map(_fault, stored.get(name, []))))
        return summary

    def faults_csv(self) -> bytes:
        """Every fault, and every row that is left out, to work through in a spreadsheet."""
        rows = (
            list(fault.values())
            for fault in faults_json(self.faults + self.skipped + self.left_out)
        )
        return sheets.write_csv([list(FaultJson.__annotations__), *rows])


class FileRefused(Refused):
    """Nothing of the file was saved. The summary has every fault."""

    def __init__(self, summary: ImportSummary) -> None:
        faults = [HOW_TO_REVISE] * summary.needs_revision + summary.faults[:MOST_PROBLEMS]
        super().__init__(Problem(str(fault)) for fault in faults)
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


def unknown_words(faults: Iterable[Fault]) -> list[UnknownWord]:
    """Each word once, however many rows have it."""
    alike: dict[tuple[str, str, str], list[Fault]] = defaultdict(list)
    for fault in faults:
        if fault.words:
            alike[fault.words, fault.heading, fault.value].append(fault)
    return [
        UnknownWord(
            words=words,
            word=word,
            heading=heading,
            where=rows_listed([fault.place for fault in own if fault.place], 3),
            choices=list(own[0].choices),
        )
        for (words, heading, word), own in islice(alike.items(), MOST_PROBLEMS)
    ]


def _fault(stored: FaultJson) -> Fault:
    place = None if stored["row"] is None else Place(stored["sheet"], stored["row"])
    return Fault(stored["message"], place, stored["column"], stored["value"])
