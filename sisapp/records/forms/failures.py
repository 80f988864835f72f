"""Reporting a failure with a few taps."""

from typing import Any

from django import forms
from django.utils import timezone
from django.utils.html import format_html

from sisapp.core.forms import DateField, Form
from sisapp.records.forms.common import ask_reference, tiles
from sisapp.records.models import FailureClass, FailureReport
from sisapp.records.resources import FAILURES
from sisapp.records.services.classes import Modes
from sisapp.register.forms.resources import form_field
from sisapp.register.models import DetectionMethod, Tag
from sisapp.register.resources import Row

UNKNOWN = "unknown"
_MODE = '<span>{} <span class="muted small">{}</span></span>'


class FailureForm(Form):
    """For one tag, so that it offers only that tag's failure modes."""

    working = tiles(
        "Is it working again?", [("no", "No, it awaits repair"), ("yes", "Yes, it is working")]
    )
    date = DateField(label="Found on")
    repaired = DateField(label="Repaired on", required=False, help_text="Blank: not recorded.")
    dangerous = forms.BooleanField(
        label="Count it as DU anyway: it would not have acted on a demand", required=False
    )

    def __init__(self, data: Any, *, tag: Tag, report: FailureReport | None) -> None:
        initial = {"date": timezone.localdate()}
        if report:
            initial = FAILURES.row(report)
            told = report.awaiting_repair is not None or report.tests.exclude(as_left="").exists()
            if told or report.failure_mode or not report.from_test:
                initial["working"] = "no" if report.needs_repair else "yes"
            initial["detection"] = initial["detection"] or UNKNOWN
        super().__init__(data, initial=initial)
        self.tag, self.report = tag, report
        self.modes = {own.mode.code: own for own in Modes().of_group(tag.type.group_id)}
        self.methods = {method.name: method for method in DetectionMethod.objects.all()}
        fields = self.fields
        modes = [(code, format_html(_MODE, m.mode.name, code)) for code, m in self.modes.items()]
        methods = [(name, name) for name in self.methods]
        if not (report and report.detection):
            methods.append((UNKNOWN, "Not known"))
        fields["failure_mode"] = tiles("What was wrong?", modes)
        fields["detection"] = tiles("How was it found?", methods)
        fields["description"] = form_field(FAILURES.fields["description"])
        fields["description"].label = "What did you see?"
        fields["description"].widget.attrs["rows"] = 2
        if report:
            del fields["dangerous"]
        else:
            ask_reference(self, "Notification number")
            del fields["repaired"]

    def row(self) -> Row:
        row = {**self.cleaned_data, "tag": str(self.tag)}
        row["awaiting_repair"] = row.pop("working") == "no"
        if row["detection"] == UNKNOWN:
            row["detection"] = None
        if row.pop("dangerous", False):
            row["classification"] = FailureClass.DU
        if self.report and row["awaiting_repair"]:
            row["repaired"] = None
        return row
