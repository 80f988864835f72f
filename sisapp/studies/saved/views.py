"""The Studies index, and the form and page that all techniques share."""

from functools import partial

from django.contrib import messages
from django.forms.utils import ErrorDict
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from sisapp.accounts.models import Role
from sisapp.core.errors import Refused
from sisapp.core.forms import posted
from sisapp.core.lists import list_page
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.changes import history_of
from sisapp.register.edits import Edit
from sisapp.register.models import Facility
from sisapp.register.resources import RESOURCES
from sisapp.register.values import label_of
from sisapp.register.views.resources import entry_or_404, save_form
from sisapp.register.views.revising import save_or_revise
from sisapp.studies.saved import Values
from sisapp.studies.saved.forms import StudyForm
from sisapp.studies.saved.services import STUDIES, apply_study, effects_of, note_offered
from sisapp.studies.saved.tables import StudyTable
from sisapp.studies.saved.technique import Technique
from sisapp.studies.saved.techniques import TECHNIQUES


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
        context={"techniques": TECHNIQUES.values()},
    )


def _shown(technique: Technique, inputs: Values, result: Values, facility: Facility) -> Values:
    template = f"studies/saved/{technique.name}.html"
    shown = technique.show(inputs, result, facility)
    return {"inputs": inputs, "result": result, "result_template": template, **shown}


def _start(request: FacilityRequest, technique: Technique) -> Values:
    """A new study's first values: an example, a copy of another study, or nothing."""
    if key := request.GET.get("copy"):
        if (other := entry_or_404(request, STUDIES, key)).kind != technique.name:
            raise Http404
        return {"title": other.title, "description": other.description, "inputs": other.inputs}
    row: Values = {"sif": request.GET.get("sif")}
    for key, title, inputs in technique.examples():
        if key == request.GET.get("example"):
            row |= {"title": title, "inputs": inputs}
    return row


@facility_page(Role.ENGINEER)
def study_form(request: FacilityRequest, name: str = "", key: str | None = None) -> HttpResponse:
    """htmx asks for a result or another row, and saves nothing. A plain POST saves."""
    edit = Edit(request)
    study = None if key is None else entry_or_404(request, STUDIES, key)
    if not (technique := TECHNIQUES.get(study.kind if study else name)):
        raise Http404
    facility, data = request.facility, posted(request)
    row = STUDIES.row(study) if study else _start(request, technique)
    form = StudyForm(data, technique=technique, facility=facility, row=row)
    form.fields["reference"].disabled = study is not None
    context: dict[str, object] = {
        "form": form,
        "technique": technique,
        "study": study,
        "edit": edit,
    }
    if data is not None and ("add" in data or "remove" in data):
        form._errors = ErrorDict()  # type: ignore[attr-defined]
        return render(request, "studies/saved/tables.html", context)
    if data is not None and "preview" in data:
        try:
            context |= _shown(technique, *technique.run(form.inputs(), facility), facility)
        except Refused as refusal:
            form.refuse(refusal.problems)
        # The preview is of the inputs in the form, so it leaves out the study as it was saved.
        return render(request, "studies/saved/preview.html", context | {"study": None})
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


def _apply(request: FacilityRequest, key: str) -> None:
    seen = request.POST.get("seen", "")
    apply_study(facility=request.facility, actor=request.actor, reference=key, seen=seen)


@facility_page(write=Role.ENGINEER)
def study_page(request: FacilityRequest, key: str) -> HttpResponse:
    """A POST applies the study."""
    study, facility = entry_or_404(request, STUDIES, key), request.facility
    technique = study.technique
    if request.method == "POST":
        try:
            title, back = f"Apply {study.source_label}", study.get_absolute_url()
            answer = save_or_revise(request, partial(_apply, request, key), title=title, back=back)
            if answer is not None:
                note_offered(facility=facility, actor=request.actor, reference=key)
                return answer
            messages.success(request, "Applied.")
        except Refused as refusal:
            messages.error(request, f"Nothing was changed. {refusal}")
        return redirect(study)
    context = _shown(technique, study.inputs, study.result, facility)
    try:
        effects = effects_of(study)
        context["effects"], context["loosens"] = effects, any(effect.loosens for effect in effects)
        context["changes"] = [
            (entry, label_of(RESOURCES[entry.RESOURCE].fields[column]), now, then)
            for entry, values in effects
            for column, (now, then) in values.items()
        ]
    except Refused as refusal:
        context["cannot_apply"] = str(refusal)
    form = StudyForm(None, technique=technique, facility=facility, row=STUDIES.row(study))
    context |= {"study": study, "technique": technique, "form": form, "history": history_of(study)}
    return render(request, "studies/saved/study.html", context)
