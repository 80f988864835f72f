"""The SIF editor, and a SIF's sheet for printing."""

from contextlib import suppress
from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from calc import StudyError, followup
from calc.engine.voting import Voting
from calc.followup import Functions
from calc.followup.groups import Group
from calc.workbench.advice import SUBSYSTEM_NAMES
from sisapp.accounts.models import Role
from sisapp.core.errors import Problem, Refused
from sisapp.core.forms import posted, refusals_in
from sisapp.followup.dashboards.explain import explanation
from sisapp.followup.status.reasons import reason_of
from sisapp.followup.status.services import current_status, functions_for
from sisapp.followup.status.states import standing_of
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.changes import change, history_of
from sisapp.register.edits import Edit
from sisapp.register.forms.resources import ResourceForm
from sisapp.register.models import Sif
from sisapp.register.resources import SIFS
from sisapp.register.views.resources import details, entry_or_404, save_form
from sisapp.register.views.revising import save_or_revise
from sisapp.studies.editor import draft
from sisapp.studies.editor.draft import DraftVote
from sisapp.studies.editor.forms import SECTIONS, EquipmentForm, StartForm
from sisapp.studies.editor.services import functions_of


def _with_trial(groups: list[DraftVote], request: FacilityRequest) -> None:
    """What-if sends a structure here when its added channels need tags."""
    for index, group in enumerate(groups):
        with suppress(StudyError):
            if 0 < (voting := Voting.parse(request.GET.get(f"voting-{index}"))).size < 100:
                group.resize(*voting)
        group.beta = request.GET.get(f"beta-{index}", group.beta)


@facility_page(Role.ENGINEER)
def editor(request: FacilityRequest, key: str | None = None) -> HttpResponse:
    """Every button sends the whole form, and gets back the parts that have changed."""
    facility, data, edit = request.facility, posted(request), Edit(request)
    entry = None if key is None else entry_or_404(request, SIFS, key)
    start = StartForm(request.GET, facility)
    row = SIFS.row(entry) if entry else start.row()
    form = ResourceForm(data, resource=SIFS, facility=facility, sections=SECTIONS, initial=row)
    form.fields["sif"].disabled = entry is not None
    if data is None:
        stored = map(Group.from_json, row.get("groups", []))
        groups = list(map(DraftVote.of, stored)) or draft.blank()
        _with_trial(groups, request)
    else:
        groups = draft.read(data)
    action = request.POST.get("do")
    focus = draft.act(groups, action) if action else ""
    equipment = EquipmentForm(request.POST.dict(), facility, groups)
    context: dict[str, object] = {
        "entry": entry,
        "groups": [draft.shown(group, f"g{index}") for index, group in enumerate(groups)],
        "subsystems": SUBSYSTEM_NAMES,
        "equipment": equipment,
        "layouts": equipment.layouts(),
    }
    if action is not None:
        context |= {"redraw": bool(action), "focus": focus}
        context |= _preview(request, entry, form, equipment, groups)
        return render(request, "studies/editor/changed.html", context)

    back = entry.get_absolute_url() if entry else reverse("sifs", args=[facility.code])
    if form.is_valid():
        with refusals_in(form):
            save = partial(_save, request, edit, entry, form, equipment, groups)
            title = f"Change {entry}" if entry else f"Add SIF {form.cleaned_data['sif']}"
            saved = save_or_revise(request, save, title=title, back=back)
            if isinstance(saved, HttpResponse):
                return saved
            messages.success(request, "Saved.")
            return redirect(saved)
    context |= {
        "title": f"Edit {entry}" if entry else "Add SIF",
        "form": form,
        "start": None if entry or data is not None else start,
        "edit": edit,
        "history": entry and history_of(entry),
        "cancel": back,
    }
    return render(request, "studies/editor/editor.html", context)


def _save(
    request: FacilityRequest,
    edit: Edit,
    entry: Sif | None,
    form: ResourceForm,
    equipment: EquipmentForm,
    groups: list[DraftVote],
) -> Sif:
    """The SIF with its new tags and rates, or none of them."""
    facility, actor = request.facility, request.actor
    reason = "".join(filter(str.isprintable, request.POST.get("reason", "")))[:300]
    values = {**form.cleaned_data, "groups": draft.to_stored(groups)}
    with change(facility, actor, SIFS.role):
        equipment.save(actor, reason)
        return save_form(request, edit, SIFS, entry, values, reason)


def _preview(
    request: FacilityRequest,
    entry: Sif | None,
    form: ResourceForm,
    equipment: EquipmentForm,
    groups: list[DraftVote],
) -> dict[str, object]:
    form.fields["sif"].required = form.fields["name"].required = False
    try:
        if not (stored := draft.to_stored(groups)):
            raise Refused("Name the tags of a group, and the figures appear here.")
        if not form.is_valid():
            raise Refused(Problem(str(errors[0]), name) for name, errors in form.errors.items())
        functions = functions_of(entry, form.cleaned_data, stored, equipment, request.actor)
    except Refused as refusal:
        labels = {name: f"{field.label}: " for name, field in form.fields.items()}
        return {"waiting": [labels.get(p.field or "", "") + p.message for p in refusal.problems]}
    return verification(functions, functions.plant.sifs[0])


def verification(
    functions: Functions, sif: followup.Sif, view: str = "current"
) -> dict[str, object]:
    """The design's figures take the tests as done on time. `sif_status` is as it is operated."""
    status, on_time = functions.statuses([sif])[sif.number], functions.under(functions.planned)
    on_time.proposed = functions.proposed
    return {
        **explanation(on_time, sif, view),
        "sif_status": status,
        "reason": standing_of(status) != "met" and str(reason_of(status, functions)),
    }


@facility_page()
def sheet(request: FacilityRequest, key: str) -> HttpResponse:
    entry = entry_or_404(request, SIFS, key)
    status = current_status(request.facility)  # A printed sheet must not hold old figures.
    functions = functions_for(status, [entry])
    view = "design" if request.GET.get("view") == "design" else "current"
    context = {
        "title": f"{entry} {entry.name}",
        "entry": entry,
        "status": status,
        "details": details(SIFS, entry, SIFS.columns[2:-1]),
        "history": history_of(entry),
        **verification(functions, functions.plant.sif(entry.sif), view),
    }
    return render(request, "studies/editor/sheet.html", context)
