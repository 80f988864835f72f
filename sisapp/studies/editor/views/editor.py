"""The SIF editor. Every button sends the whole form, and gets back the parts that have changed."""

from contextlib import suppress
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ObjectDoesNotExist
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from calc import StudyError
from calc.engine.voting import Voting
from calc.workbench.advice import SUBSYSTEM_NAMES
from sisapp.accounts.models import Role
from sisapp.core.errors import Problem, Refused
from sisapp.core.forms import posted, refusals_in
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.changes import change, history_of
from sisapp.register.edits import Edit
from sisapp.register.forms.resources import KeyInput, ResourceForm
from sisapp.register.models import GuidelineFunction, Sif
from sisapp.register.resources import SIFS
from sisapp.register.views.resources import entry_or_404, save_form
from sisapp.studies.editor import draft
from sisapp.studies.editor.draft import Vote
from sisapp.studies.editor.equipment import EquipmentForm
from sisapp.studies.editor.preview import functions_of
from sisapp.studies.editor.views.sheet import verification

SECTIONS = {
    "": ["sif", "name", "sil_target", "pfd_target", "demand_mode", "pfh_target"],
    "The function": [
        "system", "scope", "equipment_under_control", "pid_reference", "target_source",
        "demands_per_year", "description",
    ],
    "How it acts": [
        "safe_state", "trip_point", "trip_principle", "max_response_seconds", "fault_response",
        "reset",
    ],
    "Calculation": ["method", "mrt_hours", "mttr_hours", "retired", "assumptions"],
}  # fmt: skip


class StartForm(forms.Form):
    guideline = forms.ModelChoiceField(
        GuidelineFunction.objects.all(),
        label="Start from a guideline 070 function",
        required=False,
        empty_label="–",
    )
    copy = forms.CharField(label="Or copy a SIF", required=False, max_length=100)

    def __init__(self, request: FacilityRequest) -> None:
        super().__init__(request.GET)
        self.facility = request.facility
        self.fields["copy"].widget = KeyInput(self.facility, "sifs")

    def clean_copy(self) -> Sif | None:
        try:
            return SIFS.get(self.facility, key) if (key := self.cleaned_data["copy"]) else None
        except ObjectDoesNotExist:
            raise forms.ValidationError("There is no such SIF.") from None

    def row(self) -> dict[str, Any]:
        """Given both, the copy's structure under the guideline's requirement."""
        row: dict[str, Any] = {}
        if not self.is_valid():
            return row
        if copy := self.cleaned_data["copy"]:
            row = SIFS.row(copy) | {"sif": "", "retired": None, "target_source": f"As for {copy}"}
        if function := self.cleaned_data["guideline"]:
            row |= {n: getattr(function, n) for n in ("name", "system", "sil_target", "pfd_target")}
            row |= {"demand_mode": "low", "pfh_target": None}
            row["target_source"] = "Guideline 070, minimum requirement"
        return row


def _with_trial(groups: list[Vote], request: FacilityRequest) -> None:
    """What-if sends a structure here when its added channels need tags."""
    for index, group in enumerate(groups):
        with suppress(StudyError):
            if 0 < (voting := Voting.parse(request.GET.get(f"voting-{index}"))).size < 100:
                draft.resize(group, *voting)
        group["beta"] = request.GET.get(f"beta-{index}", group.get("beta"))


@facility_page(Role.ENGINEER)
def editor(request: FacilityRequest, key: str | None = None) -> HttpResponse:
    facility, data, edit = request.facility, posted(request), Edit(request)
    entry = None if key is None else entry_or_404(request, SIFS, key)
    start = StartForm(request)
    row = SIFS.row(entry) if entry else start.row()
    form = ResourceForm(data, resource=SIFS, facility=facility, sections=SECTIONS, initial=row)
    form.fields["sif"].disabled = entry is not None
    if data is None:
        groups = [draft.from_stored(group) for group in row.get("groups", [])] or draft.blank()
        _with_trial(groups, request)
    else:
        groups = draft.read(data)
    action = request.POST.get("do")
    focus = draft.act(groups, action) if action else ""
    equipment = EquipmentForm(request.POST.dict(), facility, groups)
    context: dict[str, Any] = {
        "entry": entry,
        "groups": [draft.shown(group, f"g{index}") for index, group in enumerate(groups)],
        "subsystems": SUBSYSTEM_NAMES,
        "equipment": equipment,
        "layouts": equipment.layouts(),
    }
    if action is not None:
        context |= {"redraw": bool(action), "focus": focus}
        context |= _preview(request, form, equipment, groups)
        return render(request, "studies/editor/changed.html", context)

    if form.is_valid():
        with refusals_in(form):
            saved = _save(request, edit, entry, form, equipment, groups)
            messages.success(request, "Saved.")
            return redirect(saved)
    context |= {
        "title": f"Edit {entry}" if entry else "Add SIF",
        "form": form,
        "start": None if entry or data is not None else start,
        "edit": edit,
        "history": entry and history_of(entry),
        "cancel": entry.get_absolute_url() if entry else reverse("sifs", args=[facility.code]),
    }
    return render(request, "studies/editor/editor.html", context)


def _save(
    request: FacilityRequest,
    edit: Edit,
    entry: Sif | None,
    form: ResourceForm,
    equipment: EquipmentForm,
    groups: list[Vote],
) -> Sif:
    """The SIF with its new tags and rates, or none of them."""
    facility, actor = request.facility, request.actor
    reason = "".join(filter(str.isprintable, request.POST.get("reason", "")))[:300]
    values = {**form.cleaned_data, "groups": draft.to_stored(groups)}
    with change(facility, actor, SIFS.role):
        equipment.save(actor, reason)
        return save_form(request, edit, SIFS, entry, values, reason)


def _preview(
    request: FacilityRequest, form: ResourceForm, equipment: EquipmentForm, groups: list[Vote]
) -> dict[str, Any]:
    form.fields["sif"].required = form.fields["name"].required = False
    try:
        if not (stored := draft.to_stored(groups)):
            raise Refused("Name the tags of a group, and the figures appear here.")
        if not form.is_valid():
            raise Refused(Problem(str(errors[0]), name) for name, errors in form.errors.items())
        functions = functions_of(form.cleaned_data, stored, equipment, request.actor)
    except Refused as refusal:
        labels = {name: f"{field.label}: " for name, field in form.fields.items()}
        return {"waiting": [labels.get(p.field or "", "") + p.message for p in refusal.problems]}
    return verification(functions, functions.plant.sifs[0])
