"""An import summary as its page shows it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import NamedTuple

from calc.engine.inputs import listed
from sisapp.exchange.forms.messages import for_page
from sisapp.exchange.forms.uploads import sentence_case
from sisapp.exchange.reading.base import Fault
from sisapp.exchange.reading.notices import rows_listed
from sisapp.exchange.services.status import changes_in_words
from sisapp.exchange.services.summary import Example, ImportSummary
from sisapp.register.resources import RESOURCES
from sisapp.register.values import label_of

SHOWN = 100  # sisapp's choice. The download has them all.


class ShownExample(NamedTuple):
    key: str
    what: str
    changed: bool
    values: list[tuple[str, object, object]]  # A field's label, its old value and its new.


class Cause(NamedTuple):
    """The rows that have one fault in one column, or that are left out for one reason."""

    message: str
    heading: str
    where: str
    values: str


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


def _causes(faults: Iterable[Fault]) -> list[Cause]:
    """Each cause once, so that a common one hides no other. One beyond `SHOWN` says “more”."""
    alike: dict[tuple[str, str], list[Fault]] = defaultdict(list)
    for fault in faults:
        alike[fault.message, fault.heading].append(fault)
    return [
        Cause(
            message=for_page(message),
            heading=for_page(heading),
            where=rows_listed([fault.place for fault in own if fault.place]),
            values=listed([f"“{x[:40]}”" for x in dict.fromkeys(f.value for f in own) if x], 50),
        )
        for (message, heading), own in islice(alike.items(), SHOWN + 1)
    ]


def page_context(summary: ImportSummary) -> Mapping[str, object]:
    asked = {(word["heading"], word["word"]) for word in summary.unknown_words}
    return {
        "summary": summary,
        "faults": _causes(x for x in summary.faults if (x.heading, x.value) not in asked),
        "shown": SHOWN,
        "skipped": _causes(summary.skipped),
        "left_out": _causes(sorted(summary.left_out, key=lambda row: not row.column)),
        # While there are faults, the warnings are about rows that were only partly read.
        "warnings": [] if summary.faults else list(map(for_page, summary.warnings)),
        "parts": [(sentence_case(RESOURCES[x["resource"]].plural), x) for x in summary.parts],
        "examples": [_example(x) for x in summary.examples if x["kind"] in RESOURCES],
        "changes": changes_in_words(summary.status_changes),
    }
