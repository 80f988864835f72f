"""What-if: a SIF today beside the same SIF with changes, which are in the address only."""

from dataclasses import replace
from functools import partial
from urllib.parse import parse_qsl

from django.contrib import messages
from django.core.exceptions import ObjectDoesNotExist
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from calc.followup import Sif
from calc.followup.plant import YEAR_HOURS
from calc.workbench.advice import remedies, sensitivity
from calc.workbench.trial import Outcome, Trial, as_operated, status_of, try_out
from sisapp.accounts.models import Role
from sisapp.core import formats
from sisapp.core.converters import here
from sisapp.core.errors import Refused
from sisapp.followup.revisions.views.revisions import revision_form
from sisapp.followup.status.reasons import reason_of
from sisapp.followup.status.services import functions_for, stored_status
from sisapp.followup.status.states import standing_of
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.edits import Edit
from sisapp.register.forms.resources import KeyInput
from sisapp.register.models import Method
from sisapp.register.rehearsal import Rows
from sisapp.register.resources import SIFS
from sisapp.register.views.resources import entry_or_404, save_form
from sisapp.register.views.revising import save_or_revise
from sisapp.studies.whatif.charts import sweep_chart, tornado
from sisapp.studies.whatif.forms import ChooseForm, SweepForm, TrialForm
from sisapp.studies.whatif.services import neighbours

SHOWN = 20


@facility_page()
def choose(request: FacilityRequest) -> HttpResponse:
    facility = request.facility
    form = ChooseForm(request.GET if "sif" in request.GET else None)
    form.fields["sif"].widget = KeyInput(facility, "sifs")
    if form.is_valid():
        try:
            return redirect("what-if", facility.code, SIFS.get(facility, form.cleaned_data["sif"]))
        except ObjectDoesNotExist:
            form.add_error("sif", "There is no such SIF.")
    stored_status(facility)
    nearest = facility.sif_statuses.exclude(state="error").select_related("sif").defer("data")
    context = {"title": "What if", "form": form, "nearest": nearest[:SHOWN]}
    return render(request, "studies/whatif/choose.html", context)


@facility_page(write=Role.ENGINEER)
def what_if(request: FacilityRequest, key: str) -> HttpResponse:
    edit = Edit(request)
    entry, status = entry_or_404(request, SIFS, key), stored_status(request.facility)
    functions = functions_for(status, [entry])
    sif = functions.plant.sif(entry.sif)
    today = try_out(functions, sif, Trial())
    context: dict[str, object] = {"title": f"What if: {entry}", "entry": entry, "today": today}
    if today.view.error:
        return render(request, "studies/whatif/what_if.html", context)
    form = TrialForm(request.GET, functions, sif)
    trial = form.trial if form.is_valid() else Trial()
    tried = try_out(functions, sif, trial)
    structure = Trial(votings=trial.votings, betas=trial.betas)
    if request.method == "POST":
        try:
            if not structure or tried.added or tried.view.error:
                raise Refused("There is no structure here that can be saved as it stands.")
            groups = [group.as_json() for group in tried.sif.groups]
            save = partial(save_form, request, edit, SIFS, entry, {"groups": groups}, "What-if")
            answer = save_or_revise(request, save, title=f"Change {entry}", back=here(request))
            if isinstance(answer, HttpResponse):
                return answer
        except Refused as refusal:
            messages.error(request, edit.conflict or str(refusal))
            return redirect(here(request))
        messages.success(request, f"Saved to {entry}.")
        return redirect(f"{here(request)}?{form.query(replace(trial, votings={}, betas={}))}")

    others = neighbours(status, sif.number, trial)
    sif_status, changed = functions.statuses([sif])[sif.number], trial and not tried.view.error
    columns = {"Today": today}
    if sif_status.late:
        columns = {"As operated": as_operated(functions, sif), "If tested on time": today}
    if changed:
        columns["On time, with the changes" if sif_status.late else "With the changes"] = tried
    offered = remedies(functions, sif)
    context |= {
        "form": form,
        "trial": trial,
        "tried": tried,
        "columns": columns,
        "changed": changed,
        "sif_status": sif_status,
        "reason": standing_of(sif_status) != "met" and str(reason_of(sif_status, functions)),
        "states": [standing_of(status_of(functions, outcome)) for outcome in columns.values()],
        "figures": _figures(sif, list(columns.values())),
        "measure": "PFH (per hour)" if sif.high_demand else "PFDavg",
        "remedies": [(r, form.query(r.trial)) for r in offered],
        "restorable": any(remedy.outcome.view.met for remedy in offered),
        "tornado": tornado(sensitivity(functions, sif), today),
        **_sweep(SweepForm(request.GET, functions, sif, trial)),
        "trial_fields": parse_qsl(form.query(trial)),
        "others": others[:SHOWN],
        "other_count": len(others),
        "structure": form.query(structure),
        "to_revise": form.query(
            Trial(trial.intervals) if tried.added else replace(trial, rates={})
        ),
        "edit": edit,
        "stale": status.stale,
        "dropped": sorted(set(sif.tags) - set(tried.sif.tags)),
        "absent": [n for n in sif.tags if not functions.plant.tags[n].installed_on(status.as_of)],
    }
    return render(request, "studies/whatif/what_if.html", context)


@facility_page(Role.ENGINEER)
def raise_trial(request: FacilityRequest, key: str) -> HttpResponse:
    entry = entry_or_404(request, SIFS, key)
    functions = functions_for(stored_status(request.facility), [entry])
    back = f"{reverse('what-if', args=[request.facility.code, entry])}?{request.GET.urlencode()}"
    form = TrialForm(request.GET, functions, functions.plant.sif(entry.sif))
    if not form.is_valid():
        return redirect(back)
    trial, title, rows = form.trial, f"Intervals of {entry}", Rows()
    if trial.votings or trial.betas:
        tried = try_out(functions, form.sif, trial)
        if tried.added:  # New channels need tags, which the editor asks for.
            return redirect(back)
        groups = [group.as_json() for group in tried.sif.groups]
        title, rows = f"Change {entry}", {SIFS.name: [{"sif": entry.sif, "groups": groups}]}
    return revision_form(request, trial.intervals, rows=rows, title=title, cancel=back)


def _sweep(form: SweepForm) -> dict[str, object]:
    if not form.is_valid():
        return {"sweep_form": form}
    return {"sweep_form": form, "sweep_chart": sweep_chart(form.swept, form.points, form.sif)}


def _figures(sif: Sif, outcomes: list[Outcome]) -> list[tuple[str, list[str]]]:
    """The rows of the comparison."""

    def column(outcome: Outcome) -> dict[str, str]:
        view, checks = outcome.view, outcome.assessment
        assert checks
        trips, sil = checks.spurious_trip_rate, formats.number(checks.sil_achieved or None)
        if sif.limit and not view.met and checks.sil_achieved >= (sif.sil_target or 1):
            sil += ", but over its own limit"
        return {
            "PFH (per hour)" if sif.high_demand else "PFDavg": formats.scientific(
                view.value, view.limit
            ),
            "Share of the limit": formats.percent(view.share_of_limit),
            "SIL achieved": sil,
            "Lowest fault tolerance": str(min(checks.hft.values())),
            "Spurious trips a year": formats.number(trips and trips * YEAR_HOURS),
            "Method": Method(view.method).label,
        }

    columns = [column(outcome) for outcome in outcomes]
    rows = [(label, [cells[label] for cells in columns]) for label in columns[0]]
    return [row for row in rows if set(row[1]) != {formats.MISSING}]
