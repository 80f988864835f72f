"""Pages to list, raise and decide revisions."""

from collections.abc import Mapping

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

from sisapp.accounts.models import Role
from sisapp.core import sheets
from sisapp.core.converters import here
from sisapp.core.errors import Refused
from sisapp.core.forms import form_page, posted
from sisapp.core.lists import list_page
from sisapp.followup.models.revisions import CHECKLIST, Revision
from sisapp.followup.revisions import services
from sisapp.followup.revisions.contents import contents_of
from sisapp.followup.revisions.effect import CORRECTIONS_KEPT, RECENT_DAYS, effect_of
from sisapp.followup.revisions.filters import RevisionFilters
from sisapp.followup.revisions.forms import DecisionForm, RaiseForm, text_field
from sisapp.followup.revisions.pending import in_the_way
from sisapp.followup.revisions.schedules import Wanted
from sisapp.followup.revisions.shapes import Effect, differences
from sisapp.followup.revisions.tables import RevisionTable
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.changes import history_of
from sisapp.register.inputs import by_key
from sisapp.register.models import Schedule
from sisapp.register.rehearsal import Rows
from sisapp.register.resources import Row
from sisapp.register.shapes import lines_of, subject_of

SHOWN = 100


@facility_page()
def revision_list(request: FacilityRequest) -> HttpResponse:
    code, intro = request.facility.code, "An engineer asks for a change, and an approver decides."
    actions = [("Raise a revision", reverse("revisions-new", args=[code]))]
    if request.facility.locked:
        intro += " The register is locked, so its figures change only by revision."
    else:
        intro += " The register is not locked, so an engineer can also edit it without approval."
        if request.actor.can_approve:
            settings = reverse("facility-settings", args=[code], fragment="id_locked")
            actions.insert(0, ("Lock the register", settings))
    return list_page(
        request,
        title="Revisions",
        rows=services.revisions_of(request.facility),
        table=RevisionTable,
        filters=RevisionFilters,
        empty="No revisions yet. Raise one from a proposed interval, or from an edit page.",
        context={"intro": intro, "actions": actions if request.actor.can_engineer else []},
    )


def _shown(effect: Effect, correction: bool) -> dict[str, object]:
    """For `effect.html`."""
    return {
        "effect": effect,
        "correction": correction,
        "recent_days": RECENT_DAYS,
        "more_corrections": len(effect.corrections) == CORRECTIONS_KEPT,
        "sifs": effect.sifs[:SHOWN],
        "new_sifs": {edit.key for edit in effect.edits if edit.before is None},
        "edits": [(edit, subject_of(edit), lines_of(edit)) for edit in effect.edits[:SHOWN]],
    }


def revision_form(
    request: FacilityRequest,
    schedules: Wanted,
    *,
    title: str,
    cancel: str,
    rows: Rows | None = None,
    correction: bool = False,
    context: Mapping[str, object] | None = None,
) -> HttpResponse:
    """Show what the schedules and rows would do, with the form that raises them as a revision."""
    facility, template = request.facility, "followup/revisions/new.html"
    held = {"title": "Raise a revision", "cancel": cancel, **(context or {})}
    try:
        contents = contents_of(facility, schedules, rows, correction=correction)
        if pending := in_the_way(facility, contents):
            return render(request, template, {**held, "in_the_way": pending})
        effect = effect_of(facility, contents)
        if effect.retypes and not correction:
            raise Refused(services.RETYPED)
    except Refused as refusal:
        return render(request, template, {**held, "problems": refusal.problems[:SHOWN]})
    form = RaiseForm(posted(request), initial={"title": title[:200]})
    if contents.rows and not effect.lengthens:
        del form.fields["checklist"]
    if correction:
        day = form.fields["effective"]
        day.label = "True since"
        day.help_text = "Blank: for as long as the wrong values have stood."
    if effect.to_justify:
        why = f"Why it is acceptable that {', and that '.join(effect.to_justify)}."
        form.fields["justification"] = text_field("Justification", required=True, help_text=why)

    def save(values: Row) -> str:
        return services.raise_revision(
            facility=facility,
            actor=request.actor,
            schedules=contents.schedules,
            rows=contents.rows,
            correction=correction,
            seen=request.POST.get("seen", ""),
            **values,
        ).get_absolute_url()

    return form_page(
        request,
        form,
        save,
        title="Raise a revision",
        done="The revision awaits approval.",
        template=template,
        cancel=cancel,
        **_shown(effect, correction),
        **(context or {}),
    )


def _export(revision: Revision) -> HttpResponse:
    effect = revision.latest_effect
    columns = ("sif", "name", "measure", "limit", "before", "after", "verdict")
    book: dict[str, sheets.Rows] = {
        "Tags": [
            ["tag", "type", *(f"old_{name}" for name in Schedule._fields), *Schedule._fields],
            *(
                [tag, change.type, *change.before, *change.after]
                for change in effect.changes
                for tag in change.tags
            ),
        ],
        "SIFs": [columns, *([getattr(row, name) for name in columns] for row in effect.sifs)],
    }
    if effect.edits:
        lines = ((subject_of(edit), *line) for edit in effect.edits for line in lines_of(edit))
        book["Register"] = [["name", "field", "before", "after"], *lines]
    return sheets.download(sheets.write_xlsx(book), f"{revision}.xlsx")


@facility_page(write=Role.ENGINEER)
def revision_detail(request: FacilityRequest, key: str) -> HttpResponse:
    actor = request.actor
    revision = services.checked_again(by_key(request.facility.interval_revisions.all(), key))
    if request.GET.get("export") == "xlsx":
        return _export(revision)
    effect = revision.latest_effect
    waiting = revision.state == Revision.State.WAITING
    own = services.is_author(revision, actor)
    may_approve = waiting and actor.can_approve and (not own or request.facility.self_approval)

    form = DecisionForm(posted(request))
    note, day = form.fields["note"], form.fields["effective"]
    day.help_text = f"Blank: {services.day_in_force(revision)}."
    if not may_approve or revision.correction:
        del form.fields["effective"]
    if not may_approve:
        note.label = "Reason"
    elif effect.to_justify:
        note.label = "Justification"
        note.help_text = "To approve, say why the risk is acceptable. To reject, say why not."
    else:
        note.help_text = "Needed only to reject."

    def save(values: Row) -> str:
        decision = request.POST.get("decision", "")
        if decision not in services.DECISIONS:
            raise Refused("Choose a decision.")
        if decision == "approve":
            seen = request.POST.get("seen", "")
            services.approve(revision=revision, actor=actor, seen=seen, **values)
        else:
            services.DECISIONS[decision](revision=revision, actor=actor, note=values["note"])
        return here(request)

    return form_page(
        request,
        form,
        save,
        title=str(revision),
        done="The decision is recorded.",
        template="followup/revisions/detail.html",
        revision=revision,
        waiting=waiting,
        own=own,
        may_approve=may_approve,
        checklist=[(text, key in revision.checklist) for key, text in CHECKLIST.items()],
        moved=differences(revision.first_effect, effect),
        history=history_of(revision),
        **_shown(effect, revision.correction),
    )
