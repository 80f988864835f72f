"""An engineer's decision on a failure report, with a key for each field."""

from typing import Any

from django import forms
from django.utils.html import format_html

from sisapp.core import formats
from sisapp.core.forms import Form
from sisapp.records.forms.common import tiles
from sisapp.records.models import FailureClass, FailureReport
from sisapp.records.resources import FAILURES
from sisapp.records.services.classes import modes_of
from sisapp.register.forms.resources import form_field

_KEYS = {"reason": "r", "failure_mode": "m", "cause": "c", "systematic": "s", "common_cause": "o"}


class ReviewForm(Form):
    seen = forms.DateTimeField(widget=forms.HiddenInput)
    classification = tiles("Class", FailureClass.choices, required=False)
    reason = forms.CharField(
        label="Reason",
        max_length=1000,
        required=False,
        help_text="Required to change DU to another class, and to void.",
    )
    failure_mode = forms.ChoiceField(label="Failure mode", required=False)

    def __init__(self, data: Any, *, report: FailureReport) -> None:
        initial = FAILURES.row(report) | {
            "seen": report.updated_at.isoformat(),
            "classification": report.counted_as,
            "reason": report.review_reason,
        }
        super().__init__(data, initial=initial)
        modes = modes_of(report.unit_type.group_id)
        self.fields["failure_mode"].choices = [  # type: ignore[attr-defined]
            *([] if report.failure_mode else [("", formats.MISSING)]),
            *((own.mode.code, own.mode.label) for own in modes),
        ]
        for name in ("cause", "systematic", "common_cause"):
            self.fields[name] = form_field(FAILURES.fields[name])
        for name, key in _KEYS.items():
            self.fields[name].widget.attrs["aria-keyshortcuts"] = key
            self.fields[name].label = format_html("<kbd>{}</kbd> {}", key, self.fields[name].label)
