"""The forms that are made for speed: reporting a failure, recording tests, and review."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.html import format_html

from sisapp.core import formats
from sisapp.core.forms import DateField, Form, NumberField
from sisapp.records.models import FailureClass, FailureReport, ProofTest
from sisapp.records.resources import FAILURES, TESTS
from sisapp.records.services.classes import Modes
from sisapp.register.forms.resources import KeyInput, form_field
from sisapp.register.models import DetectionMethod, Facility, Tag
from sisapp.register.models.facility import fold

UNKNOWN = "unknown"
MAX_TAGS = 200
_MODE = '<span>{} <span class="muted small">{}</span></span>'
_KEYS = {"reason": "r", "failure_mode": "m", "cause": "c", "systematic": "s", "common_cause": "o"}


def _tiles(label: str, choices: Any, **options: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=choices, widget=forms.RadioSelect, **options)


class FailureForm(Form):
    """For one tag, so that it offers only that tag's failure modes."""

    failure_mode = _tiles("What was wrong?", ())
    detection = _tiles("How was it found?", ())
    working = _tiles(
        "Is it working again?", [("no", "No, it awaits repair"), ("yes", "Yes, it is working")]
    )
    date = DateField(label="Found on")
    repaired = DateField(label="Repaired on", required=False, help_text="Blank: not recorded.")
    dangerous = forms.BooleanField(
        label="Count it as DU anyway: it would not have acted on a demand", required=False
    )

    def __init__(self, data: Any, *, tag: Tag, report: FailureReport | None) -> None:
        initial = {"reference": FAILURES.new_reference(), "date": timezone.localdate()}
        if report:
            initial = FAILURES.row(report)
            if report.failure_mode or not report.from_test or report.awaiting_repair is not None:
                initial["working"] = "no" if report.needs_repair else "yes"
            initial["detection"] = initial["detection"] or UNKNOWN
        super().__init__(data, initial=initial)
        self.tag, self.report = tag, report
        self.modes = {each.mode.code: each for each in Modes().of_group(tag.type.group_id)}
        self.methods = {method.name: method for method in DetectionMethod.objects.all()}
        fields: dict[str, Any] = self.fields
        fields["failure_mode"].choices = [
            (code, format_html(_MODE, each.mode.name, code)) for code, each in self.modes.items()
        ]
        fields["detection"].choices = [(name, name) for name in self.methods]
        if not (report and report.detection):
            fields["detection"].choices = [*fields["detection"].choices, (UNKNOWN, "Not known")]
        for name in ("reference", "description"):
            fields[name] = form_field(FAILURES.fields[name])
        fields["reference"].help_text = "Replace it with the notification's number, if it has one."
        fields["description"].label = "What did you see?"
        fields["description"].widget.attrs["rows"] = 2
        if report:
            del fields["reference"], fields["dangerous"]
        else:
            del fields["repaired"]

    def row(self) -> dict[str, Any]:
        row = {**self.cleaned_data, "tag": str(self.tag)}
        row["awaiting_repair"] = row.pop("working") == "no"
        if row["detection"] == UNKNOWN:
            row["detection"] = None
        if row.pop("dangerous", False):
            row["classification"] = FailureClass.DU
        if self.report and row["awaiting_repair"]:
            row["repaired"] = None
        return row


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

    def clean_sif(self) -> Any:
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
        found = Tag.lookup(self.facility, keys)
        if unknown := [name for key, name in keys.items() if key not in found]:
            raise forms.ValidationError(f"Unknown: {', '.join(unknown[:20])}.")
        return [found[key] for key in keys]

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if not self.errors:
            of_sif = values["sif"].tags.select_related("type") if values["sif"] else []
            self.tags = list(dict.fromkeys([*of_sif, *values["tag"], *values["tags"]]))
            if not 0 < len(self.tags) <= MAX_TAGS:
                raise forms.ValidationError(
                    f"Choose from 1 to {MAX_TAGS} tags. For more, import a file."
                )
        return values


class TestsForm(Form):
    """One day's tests of the given tags. A tag without a result was not tested."""

    sections = {"": ["date", "kind", "reference", "leak_test", "description"]}

    def __init__(self, data: Any, *, tags: Sequence[Tag], kind: str = "") -> None:
        initial = {"reference": TESTS.new_reference(), "date": timezone.localdate()}
        super().__init__(data, initial=initial | {"kind": kind or ProofTest.Extent.FULL})
        self.tags = tags
        self.fields |= {name: form_field(TESTS.fields[name]) for name in self.sections[""]}
        self.fields["reference"].help_text = "Replace it with the work order, if there is one."
        self.fields["description"].widget.attrs["rows"] = 2
        # Named by id, so that a result stays with its tag if the SIF changes meanwhile.
        for tag in tags:
            choices = [*ProofTest.Result.choices, *([("", "Not tested")] if tags[1:] else [])]
            self.fields[f"result-{tag.pk}"] = _tiles(f"Result of {tag}", choices, required=False)
            seconds = NumberField(required=False, min_value=0, max_value=1e6)
            seconds.widget.attrs |= {
                "aria-label": f"Response time of {tag}",
                "inputmode": "decimal",
            }
            self.fields[f"seconds-{tag.pk}"] = seconds

    def lines(self) -> list[tuple[Tag, forms.BoundField, forms.BoundField]]:
        return [(tag, self[f"result-{tag.pk}"], self[f"seconds-{tag.pk}"]) for tag in self.tags]

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        self.results = {}
        for tag, result, seconds in self.lines():
            outcome, time = values.pop(result.name, ""), values.pop(seconds.name, None)
            if outcome:
                self.results[str(tag)] = {"result": outcome, "response_seconds": time}
            elif time is not None:
                self.add_error(result.name, "It has a response time. Choose its result too.")
        if not (self.results or self.errors):
            raise forms.ValidationError("Choose the result of at least one tag.")
        return values


class ReviewForm(Form):
    seen = forms.DateTimeField(widget=forms.HiddenInput)
    classification = _tiles("Class", FailureClass.choices, required=False)
    reason = forms.CharField(
        label="Reason",
        max_length=1000,
        required=False,
        help_text="Required to take DU away, and to void.",
    )
    failure_mode = forms.ChoiceField(label="Failure mode", required=False)

    def __init__(self, data: Any, *, report: FailureReport) -> None:
        initial = FAILURES.row(report) | {
            "seen": report.updated_at.isoformat(),
            "classification": report.counted_as,
            "reason": report.review_reason,
        }
        super().__init__(data, initial=initial)
        modes = Modes().of_group(report.tag.type.group_id)
        self.fields["failure_mode"].choices = [  # type: ignore[attr-defined]
            *([] if report.failure_mode else [("", formats.MISSING)]),
            *((each.mode.code, each.mode.label) for each in modes),
        ]
        for name in ("cause", "systematic", "common_cause"):
            self.fields[name] = form_field(FAILURES.fields[name])
        for name, key in _KEYS.items():
            self.fields[name].widget.attrs["aria-keyshortcuts"] = key
            self.fields[name].label = format_html("<kbd>{}</kbd> {}", key, self.fields[name].label)


class ReasonForm(Form):
    reason = forms.CharField(max_length=300, widget=forms.Textarea({"rows": 2, "autofocus": True}))
