"""Reporting a failure with a few taps."""

from typing import Any

from django import forms
from django.db.models import Count
from django.forms.boundfield import BoundWidget
from django.utils import timezone

from sisapp.core import formats
from sisapp.core.forms import DateField, Form
from sisapp.records.forms.common import ask_reference, tiles
from sisapp.records.models import Demand, FailureClass, FailureReport
from sisapp.records.resources import FAILURES
from sisapp.records.services.classes import modes_of
from sisapp.register.forms.resources import form_field
from sisapp.register.models import DetectionMethod, GroupMode, Severity, Tag
from sisapp.register.resources import Row

UNKNOWN = "unknown"
MODES_SHOWN = 6  # sisapp's choice: three rows on a phone. Every dangerous mode is shown anyway.


class FailureForm(Form):
    """For one tag, so that it offers only that tag's failure modes."""

    working = tiles(
        "Is it working again?", [("no", "No, it awaits repair"), ("yes", "Yes, it works")]
    )
    date = DateField(label="Found on")
    repaired = DateField(label="Repaired on", required=False, help_text="Leave empty if unknown.")
    dangerous = forms.BooleanField(
        label="It would not have acted on a demand, so count it as DU", required=False
    )

    def __init__(self, data: Any, *, tag: Tag, report: FailureReport | None) -> None:
        initial: dict[str, object] = {"date": timezone.localdate()}
        if report:
            initial = dict(FAILURES.row(report))
            told = report.awaiting_repair is not None or report.tests.exclude(as_left="").exists()
            if told or report.failure_mode or not report.from_test:
                initial["working"] = "no" if report.needs_repair else "yes"
            initial["detection"] = initial["detection"] or UNKNOWN
        super().__init__(data, initial=initial)
        self.tag, self.report = tag, report
        unit_type = report.unit_type if report and report.tag == tag else tag.type
        self.modes = {own.mode.code: own for own in modes_of(unit_type.group_id)}
        self.methods = {method.name: method for method in DetectionMethod.objects.all()}
        fields = self.fields
        likely, others = _likely_first(tag, list(self.modes.values()))
        self.likely = len(likely)
        modes = [(own.mode.code, own.mode.name) for own in (*likely, *others)]
        methods = [(name, name) for name in self.methods]
        if not (report and report.detection):
            methods.append((UNKNOWN, "Not known"))
        fields["failure_mode"] = tiles("What was wrong?", modes)
        fields["detection"] = forms.ChoiceField(
            label="How was it found?", choices=[("", formats.MISSING), *methods]
        )
        fields["description"] = form_field(FAILURES.fields["description"])
        fields["description"].label = "What did you see?"
        fields["description"].widget.attrs["rows"] = 2
        if report:
            del fields["dangerous"]
        else:
            ask_reference(self, "Notification number")
            del fields["repaired"]

    def start_from(self, demand: Demand) -> None:
        """Fill in what a demand in which the tag failed already says."""
        real = demand.kind == Demand.Nature.DEMAND
        text = f"Failed in demand {demand}." if real else f"Caused spurious trip {demand}."
        self.initial = {**self.initial, "date": demand.date, "description": text}
        for name, method in self.methods.items():
            if real and method.code == DetectionMethod.Code.DEMAND:
                self.initial["detection"] = name

    def mode_tiles(self) -> tuple[list[BoundWidget], list[BoundWidget]]:
        """The likely modes, and those that are folded away."""
        choices = self["failure_mode"].subwidgets
        return choices[: self.likely], choices[self.likely :]

    @property
    def other_mode_chosen(self) -> bool:
        return any(choice.data["selected"] for choice in self.mode_tiles()[1])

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


def _likely_first(tag: Tag, modes: list[GroupMode]) -> tuple[list[GroupMode], list[GroupMode]]:
    """The modes to show and the rest, each by how often the tag's type has failed in them here.

    No dangerous mode is folded away, or a hurried reporter would pick a harmless one instead.
    """
    reports = FailureReport.objects.filter(tag__type=tag.type_id, voided=False).order_by()
    counts = dict(reports.values_list("failure_mode").annotate(Count("id")))
    ranked = sorted(modes, key=lambda m: (m.mode.code == "OTH", -counts.get(m.mode_id, 0)))
    harmless = [mode for mode in ranked if mode.severity != Severity.DANGEROUS]
    others = harmless[max(MODES_SHOWN - (len(ranked) - len(harmless)), 0) :]
    return [mode for mode in ranked if mode not in others], others
