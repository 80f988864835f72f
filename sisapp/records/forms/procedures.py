"""Writing a procedure: its own fields, and a row for each step."""

from typing import Any

from django import forms

from sisapp.core.errors import Refused
from sisapp.core.forms import NumberField
from sisapp.records.resources import PROCEDURES
from sisapp.records.services.steps import MAX_STEPS, STEP_FIELDS, clean_steps
from sisapp.register.forms.resources import ResourceForm, form_field
from sisapp.register.models import Facility
from sisapp.register.resources import Row


class StepForm(forms.Form):
    """An empty row is no step. A number such as 2.5 puts a step between two others."""

    number = NumberField(label="Step", required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in STEP_FIELDS.items():
            self.fields[name] = box = form_field(field)
            box.required, box.help_text = False, ""
        self.fields["instruction"].widget = forms.Textarea({"rows": 2, "maxlength": 500})


StepForms = forms.formset_factory(StepForm, extra=1, max_num=MAX_STEPS, absolute_max=2 * MAX_STEPS)


class ProcedureForm(ResourceForm):
    def __init__(self, data: Any, *, facility: Facility, initial: Row, is_new: bool) -> None:
        names = [
            "reference", "title", "type", "sif", "kind", "coverage", "leak_test", "description",
        ]  # fmt: skip
        super().__init__(
            data,
            resource=PROCEDURES,
            facility=facility,
            sections={"": names if is_new else [*names, "withdrawn"]},
            initial=initial,
        )
        self.fields["reference"].disabled = not is_new
        self.fields["description"].widget.attrs["rows"] = 5
        steps = [{"number": n, **step} for n, step in enumerate(initial.get("steps", []), 1)]
        self.steps = StepForms(data, initial=steps, prefix="steps")

    def clean(self) -> None:
        if not self.steps.is_valid():
            raise forms.ValidationError("Nothing was saved. Correct the steps that are marked.")
        placed = []
        for place, form in enumerate(self.steps, 1):
            values = dict(form.cleaned_data)
            number = values.pop("number", None)
            if any(value not in ("", None) and value is not False for value in values.values()):
                placed.append((place if number is None else number, place, values))
        try:
            steps = clean_steps([values for *_, values in sorted(placed)])
        except Refused as refusal:
            raise forms.ValidationError(str(refusal)) from None
        self.cleaned_data["steps"] = [step._asdict() for step in steps]
