"""The Studies index, and the form and page that every kind of study shares."""

from typing import Any

import django_tables2 as tables
from django.contrib import messages
from django.forms.utils import ErrorDict
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from sisapp.accounts.models import Role
from sisapp.core.errors import Refused
from sisapp.core.forms import posted
from sisapp.core.lists import list_page
from sisapp.core.tables import Badge, Key, Table, Text
from sisapp.core.templatetags.ui import unbroken
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.changes import history_of
from sisapp.register.edits import Edit
from sisapp.register.models import Facility, Sif
from sisapp.register.resources import RESOURCES
from sisapp.register.values import label_of
from sisapp.register.views.resources import entry_or_404, save_form
from sisapp.studies.models import SavedStudy
from sisapp.studies.saved.forms import StudyForm
from sisapp.studies.saved.inputs import StudyKind, Values
from sisapp.studies.saved.kinds import STUDY_KINDS
from sisapp.studies.saved.services import STUDIES, Effect, apply_study, effects_of


def _state(study: SavedStudy) -> tuple[str, str] | None:
    if study.findings:
        return "warn", "Needs attention"
    if study.withdrawn:
        return "muted", "Withdrawn"
    if study.is_source:
        return "good", "Sets the target"
    applied = study.applied and STUDY_KINDS[study.kind].sets == "tags"
    return ("good", "Applied") if applied else None


class StudyTable(Table):
    reference = Key(linkify=True)
    title = Text()
    kind = tables.Column()
    sif = Key("SIF", linkify=True, order_by="sif__sif")
    summary = tables.Column("Result")
    state = Badge(_state, orderable=False)
    secondary = ("kind",)

    def render_summary(self, value: str) -> str:
        return unbroken(value)


@facility_page()
def index(request: FacilityRequest) -> HttpResponse:
    return list_page(
        request,
        title="Studies",
        rows=STUDIES.all(request.facility).prefetch_related("sif__facility"),
        table=StudyTable,
        filters=STUDIES.filters,
        empty="No study is saved yet. An engineer can start one below.",
        template="studies/saved/index.html",
        context={"kinds": STUDY_KINDS.values()},
    )


def _shown(kind: StudyKind, inputs: Values, result: Values, facility: Facility) -> Values:
    template = f"studies/saved/{kind.name}.html"
    shown = kind.show(inputs, result, facility)
    return {"inputs": inputs, "result": result, "result_template": template, **shown}


def _start(request: FacilityRequest, kind: StudyKind) -> Values:
    """A new study's first values: an example, a copy of another study, or nothing."""
    if key := request.GET.get("copy"):
        if (other := entry_or_404(request, STUDIES, key)).kind != kind.name:
            raise Http404
        return {"title": other.title, "description": other.description, "inputs": other.inputs}
    row: Values = {"sif": request.GET.get("sif")}
    for key, title, inputs in kind.examples():
        if key == request.GET.get("example"):
            row |= {"title": title, "inputs": inputs}
    return row


@facility_page(Role.ENGINEER)
def study_form(request: FacilityRequest, name: str = "", key: str | None = None) -> HttpResponse:
    """htmx asks for a result or another row, and saves nothing. A plain POST saves."""
    edit = Edit(request)
    study = None if key is None else entry_or_404(request, STUDIES, key)
    if not (kind := STUDY_KINDS.get(study.kind if study else name)):
        raise Http404
    facility, data = request.facility, posted(request)
    row = STUDIES.row(study) if study else _start(request, kind)
    form = StudyForm(data, kind=kind, facility=facility, row=row)
    form.fields["reference"].disabled = study is not None
    context: dict[str, Any] = {"form": form, "kind": kind, "study": study, "edit": edit}
    if data is not None and ("add" in data or "remove" in data):
        form._errors = ErrorDict()  # type: ignore[attr-defined]
        return render(request, "studies/saved/tables.html", context)
    if data is not None and "preview" in data:
        try:
            context |= _shown(kind, *kind.run(form.inputs(), facility), facility)
        except Refused as refusal:
            form.refuse(refusal.problems)
        return render(request, "studies/saved/preview.html", context)
    if form.is_valid():
        try:
            STUDIES.calculate_ahead([row := form.row()], facility, request.actor)
            saved = save_form(request, edit, STUDIES, study, row)
        except Refused as refusal:
            form.refuse(refusal.problems)
        else:
            messages.success(request, "Saved.")
            return redirect(saved)
    return render(request, "studies/saved/form.html", context)


def _loosens(effect: Effect) -> bool:
    """Whether a SIF's target would ask for less than it does now, in SIL or in its limit."""
    if not isinstance(sif := effect.entry, Sif):
        return False
    now = vars(sif)
    then = now | {key: new for key, (_, new) in effect.values.items()}
    limits = [
        each["pfd_target"] or (each["pfh_target"] or 0) * 1e4 or 10 ** -each["sil_target"]
        for each in (now, then)
    ]
    return then["sil_target"] < now["sil_target"] or limits[1] > limits[0] * (1 + 1e-9)


@facility_page(write=Role.ENGINEER)
def study_page(request: FacilityRequest, key: str) -> HttpResponse:
    """A POST applies the study."""
    study, facility = entry_or_404(request, STUDIES, key), request.facility
    kind = STUDY_KINDS[study.kind]
    if request.method == "POST":
        try:
            seen = request.POST.get("seen", "")
            apply_study(facility=facility, actor=request.actor, reference=key, seen=seen)
            messages.success(request, "Applied.")
        except Refused as refusal:
            messages.error(request, f"Nothing was changed. {refusal}")
        return redirect(study)
    context = _shown(kind, study.inputs, study.result, facility)
    try:
        effects = effects_of(study)
        context["effects"], context["loosens"] = effects, any(map(_loosens, effects))
        context["changes"] = [
            (entry, label_of(RESOURCES[entry.RESOURCE].fields[column]), now, then)
            for entry, values in effects
            for column, (now, then) in values.items()
        ]
    except Refused as refusal:
        context["cannot_apply"] = str(refusal)
    form = StudyForm(None, kind=kind, facility=facility, row=STUDIES.row(study))
    context |= {"study": study, "kind": kind, "form": form, "history": history_of(study)}
    return render(request, "studies/saved/study.html", context)
