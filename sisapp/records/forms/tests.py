"""Recording one day's tests of a tag, a SIF or many tags."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from django import forms
from django.utils import timezone

from sisapp.core.forms import Form, NumberField
from sisapp.records.forms.common import ask_reference, tiles
from sisapp.records.models import ProofTest
from sisapp.records.resources import TESTS
from sisapp.register.forms.resources import KeyInput, form_field
from sisapp.register.models import Facility, Sif, Tag
from sisapp.register.models.facility import fold
from sisapp.register.resources import Row

MAX_TAGS = 200  # sisapp's choice: two fields for each stay under Django's 1,000 in a form


class Outcome(NamedTuple):
    label: str
    values: Row


OUTCOMES = {
    "pass": Outcome("Pass", {"result": "pass"}),
    "fail": Outcome("Fail", {"result": "fail"}),
    "mended": Outcome("Repaired", {"as_found": "fail", "as_left": "pass"}),
}


class ChooseTagsForm(Form):
    """What to record tests of: a SIF's tags, tags by name, or both."""

    def __init__(self, data: Any, *, facility: Facility) -> None:
        super().__init__(data)
        self.facility = facility
        self.fields["sif"] = forms.CharField(
            label="A whole SIF", required=False, widget=KeyInput(facility, "sifs")
        )
        self.fields["tag"] = forms.CharField(
            label="Or one tag", required=False, widget=KeyInput(facility)
        )
        self.fields["tags"] = forms.CharField(
            label="Or many tags",
            required=False,
            widget=forms.Textarea({"rows": 5}),
            help_text="One on each line. You can paste a column from a spreadsheet.",
        )

    def clean_sif(self) -> Sif | None:
        if not (number := self.cleaned_data["sif"]):
            return None
        if not (sif := self.facility.sif_set.filter(folded_key=fold(number)).first()):
            raise forms.ValidationError(f"Unknown SIF “{number}”.")
        return sif

    def clean_tag(self) -> list[Tag]:
        return self._tags(self.data.getlist("tag"))  # type: ignore[attr-defined]

    def clean_tags(self) -> list[Tag]:
        return self._tags(self.cleaned_data["tags"].splitlines())

    def _tags(self, names: Sequence[str]) -> list[Tag]:
        keys = {fold(name): name.strip() for name in names if name.strip()}
        tags = Tag.lookup(self.facility, keys)
        if unknown := [name for key, name in keys.items() if key not in tags]:
            raise forms.ValidationError(f"The register has no such tag: {', '.join(unknown[:20])}.")
        return [tags[key] for key in keys]

    def clean(self) -> None:
        values = self.cleaned_data
        if not self.errors:
            of_sif = values["sif"].tags.select_related("type") if values["sif"] else []
            self.tags = list(dict.fromkeys([*of_sif, *values["tag"], *values["tags"]]))
            if not 0 < len(self.tags) <= MAX_TAGS:
                raise forms.ValidationError(
                    f"Choose a SIF, or from 1 to {MAX_TAGS} tags. For more tags, import a file."
                )


class TestsForm(Form):
    """One day's tests of the given tags. A tag without a result was not tested."""

    sections = {
        "": ["date", "kind", "reference", "tester", "instruments", "leak_test", "description"]
    }

    def __init__(self, data: Any, *, tags: Sequence[Tag], kind: str = "", tester: str = "") -> None:
        initial = {"date": timezone.localdate(), "tester": tester}
        super().__init__(data, initial=initial | {"kind": kind or ProofTest.Extent.FULL})
        self.tags = tags
        self.fields |= {name: form_field(TESTS.fields[name]) for name in self.sections[""]}
        self.fields["leak_test"].help_text = "A leak test never counts as a full test."
        ask_reference(self, "Work order")
        self.fields["description"].widget.attrs["rows"] = 2
        # Named by id, so that a result stays with its tag if the SIF changes meanwhile.
        for tag in tags:
            choices = [
                *((key, outcome.label) for key, outcome in OUTCOMES.items()),
                *([("", "Not tested")] if tags[1:] else []),
            ]
            self.fields[f"result-{tag.pk}"] = tiles(f"Result of {tag}", choices, required=False)
            seconds = NumberField(quantity="seconds", required=False, min_value=0, max_value=1e6)
            seconds.widget.attrs |= {
                "aria-label": f"Response time of {tag}",
                "inputmode": "decimal",
                "placeholder": "Time",
            }
            self.fields[f"seconds-{tag.pk}"] = seconds

    def lines(self) -> list[tuple[Tag, forms.BoundField, forms.BoundField]]:
        return [(tag, self[f"result-{tag.pk}"], self[f"seconds-{tag.pk}"]) for tag in self.tags]

    def clean(self) -> None:
        values = self.cleaned_data
        self.results = {}
        for tag, result, seconds in self.lines():
            outcome, time = values.pop(result.name, ""), values.pop(seconds.name, None)
            if outcome:
                self.results[str(tag)] = {**OUTCOMES[outcome].values, "response_seconds": time}
            elif time is not None:
                self.add_error(result.name, "It has a response time. Choose its result too.")
        if not (self.results or self.errors):
            raise forms.ValidationError("Choose the result of at least one tag.")
