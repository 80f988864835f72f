"""An import summary as its page shows it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from sisapp.exchange.forms.messages import for_page
from sisapp.exchange.forms.uploads import sentence_case
from sisapp.exchange.reading.base import Fault
from sisapp.exchange.services.status import in_words
from sisapp.exchange.services.summary import Example, FaultJson, ImportSummary, faults_json
from sisapp.register.resources import RESOURCES
from sisapp.register.values import label_of

SHOWN = 100  # sisapp's choice. The download has them all.


class ShownExample(NamedTuple):
    key: str
    what: str
    changed: bool
    values: list[tuple[str, object, object]]  # A field's label, its old value and its new.


def _example(example: Example) -> ShownExample:
    resource, before = RESOURCES[example["kind"]], example["before"] or {}
    hidden = (resource.key, resource.files.list_column, *(() if before else resource.derived))
    values = [
        (label_of(resource.fields[name]), before.get(name), new)
        for name, new in (example["after"] or {}).items()
        if name in resource.fields and name not in hidden and before.get(name) != new
    ]
    what = f"{'Changed' if before else 'New'} {resource.singular}"
    if before and resource.files.list_column in before:
        what += ", with other voted groups or steps"
    return ShownExample(example["key"], what, bool(before), values)


def _rows(faults: Sequence[Fault]) -> list[FaultJson]:
    return faults_json(
        replace(x, message=for_page(x.message), column=for_page(x.heading)) for x in faults[:SHOWN]
    )


def page_context(summary: ImportSummary) -> Mapping[str, object]:
    asked = {(word["heading"], word["word"]) for word in summary.unknown_words}
    faults = [x for x in summary.faults if (x.heading, x.value) not in asked]
    return {
        "summary": summary,
        "faults": _rows(faults),
        "fault_count": len(faults),
        "skipped": _rows(summary.skipped),
        "left_out": _rows(sorted(summary.left_out, key=lambda row: not row.column)),
        # While there are faults, the warnings are about rows that were only partly read.
        "warnings": [] if summary.faults else list(map(for_page, summary.warnings)),
        "parts": [(sentence_case(RESOURCES[x["resource"]].plural), x) for x in summary.parts],
        "examples": [_example(x) for x in summary.examples if x["kind"] in RESOURCES],
        "changes": [
            (x["sif"], [in_words(side, x["measure"]) for side in (x["before"], x["after"])])
            for x in summary.status_changes
        ],
    }
