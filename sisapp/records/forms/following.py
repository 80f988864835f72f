"""Following a procedure step by step, for one tag or for all the tags of a SIF."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from django import forms

from sisapp.core import formats
from sisapp.core.forms import Form, NumberField
from sisapp.records.forms.attachments import FilesField
from sisapp.records.forms.common import ask_reference, tiles
from sisapp.records.models import ProcedureVersion, ProofTest, Step
from sisapp.records.resources import TESTS
from sisapp.records.services.readings import Reading
from sisapp.register.forms.resources import form_field
from sisapp.register.models import Tag
from sisapp.register.resources import Row

SHARED = ("tester", "date", "instruments", "description")


class Line(NamedTuple):
    step: Step
    as_found: forms.BoundField
    as_left: forms.BoundField
    failed_tag: forms.BoundField | None  # only where several tags are tested


class FollowForm(Form):
    """Every step needs an answer, unless one has failed and was not mended: then the test stops."""

    sections = {"": [*SHARED[:3], "reference", "description"]}

    def __init__(
        self,
        data: Any,
        files: Any,
        *,
        version: ProcedureVersion,
        tags: Sequence[Tag],
        initial: Row,
        is_new: bool = True,
    ) -> None:
        initial = dict(initial)
        for reading in initial.get("readings") or []:
            initial |= {f"{side}-{reading['step']}": reading[side] for side in Reading._fields[1:]}
        super().__init__(data, files, initial=initial)
        self.version, self.tags = version, tags
        self.steps = [step.within(tags[0].response_limit) for step in version.step_list]
        self.fields |= {name: form_field(TESTS.fields[name]) for name in SHARED}
        self.fields["tester"].required = True
        self.fields["description"].label = "Notes"
        self.fields["description"].widget.attrs["rows"] = 2
        if is_new:
            ask_reference(self, "Work order")
            self.fields["photos"] = FilesField(label="Photos and documents", required=False)
        for number, step in enumerate(self.steps, 1):
            self.fields[f"as_found-{number}"] = _box(step, "As found")
            self.fields[f"as_left-{number}"] = as_left = _box(step, "As left")
            as_left.help_text = "Only if you repaired or adjusted it, and did the step again."
            if tags[1:]:
                choices = [("", formats.MISSING), *((tag.pk, f"{tag}, {tag.type}") for tag in tags)]
                self.fields[f"tag-{number}"] = forms.TypedChoiceField(
                    label="Which tag failed?", choices=choices, coerce=int, required=False
                )

    def lines(self) -> list[Line]:
        return [
            Line(
                step,
                self[f"as_found-{number}"],
                self[f"as_left-{number}"],
                self[f"tag-{number}"] if self.tags[1:] else None,
            )
            for number, step in enumerate(self.steps, 1)
        ]

    def clean(self) -> None:
        values, skipped = self.cleaned_data, []
        self.readings: list[Reading] = []
        self.failed_tags: dict[int, int] = {}  # by step
        for number, (step, *boxes, failed_tag) in enumerate(self.lines(), 1):
            as_found, as_left = (None if (v := values.get(b.name)) == "" else v for b in boxes)
            if as_found is None:
                if as_left is not None and not boxes[0].errors:
                    self.add_error(boxes[0].name, "Give what you found, too.")
                skipped.append(boxes[0])
                continue
            if step.passes(as_found) and not step.is_measurement:
                as_left = None  # The page asks for it only after a fail.
            reading = Reading(number, as_found, as_left)
            self.readings.append(reading)
            if not (step.passes(as_found) and step.passes(reading.last)):
                self.failed_tags[number] = values.get(f"tag-{number}") or self.tags[0].pk
                if failed_tag is not None and not values.get(failed_tag.name):
                    self.add_error(failed_tag.name, "Choose the tag that made this step fail.")
        if all(self.steps[r.step - 1].passes(r.last) for r in self.readings):
            for box in skipped:
                if not box.errors:
                    self.add_error(box.name, "Answer this step.")

    def rows(self) -> list[Row]:
        """A step that failed counts against its failed tag alone.

        For the other tags it counts as it was left. If it still fails, it has not tested them, so
        they get no test.
        """
        shared = {name: self.cleaned_data[name] for name in SHARED}
        shared |= {"procedure": str(self.version.procedure)}
        shared |= {"procedure_version": self.version.version}
        rows: list[Row] = []
        for tag in self.tags:
            own = []
            for reading in self.readings:
                if self.failed_tags.get(reading.step, tag.pk) == tag.pk:
                    own.append(reading)
                elif self.steps[reading.step - 1].passes(reading.last):
                    own.append(Reading(reading.step, reading.last))
            if len(own) == len(self.steps) or tag.pk in self.failed_tags.values():
                rows.append({**shared, "tag": str(tag), "readings": [r._asdict() for r in own]})
        return rows


def _box(step: Step, label: str) -> forms.Field:
    if not step.is_measurement:
        return tiles(label, ProofTest.Result.choices, required=False)
    box = NumberField(
        label=f"{label} ({step.unit})" if step.unit else label,
        required=False,
        min_value=0 if step.response_time else None,
    )
    # A phone's keypad for decimals has no minus sign.
    unsigned = step.response_time or (step.low is not None and step.low > 0)
    box.widget.attrs |= {"inputmode": "decimal" if unsigned else "text", "autocomplete": "off"}
    return box
