"""Pages to list, raise and decide interval revisions."""

from collections.abc import Mapping

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

from calc.engine.inputs import listed
from sisapp.accounts.models import Role
from sisapp.core import sheets
from sisapp.core.converters import here
from sisapp.core.errors import Refused
from sisapp.core.forms import form_page, posted
from sisapp.core.lists import list_page
from sisapp.followup.models.revisions import CHECKLIST, Revision
from sisapp.followup.revisions import services
from sisapp.followup.revisions.effect import effect_of
from sisapp.followup.revisions.filters import RevisionFilters
from sisapp.followup.revisions.forms import DecisionForm, RaiseForm, text_field
from sisapp.followup.revisions.schedules import Wanted, new_schedules
from sisapp.followup.revisions.shapes import Effect, differences
from sisapp.followup.revisions.tables import RevisionTable
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.changes import history_of
from sisapp.register.inputs import by_key
from sisapp.register.models import Schedule
from sisapp.register.resources import Row

SIFS_SHOWN = 100


@facility_page()
def revision_list(request: FacilityRequest) -> HttpResponse:
    new = ("Raise an interval revision", reverse("revisions-new", args=[request.facility.code]))
    return list_page(
        request,
        title="Interval revisions",
        rows=services.revisions_of(request.facility),
        table=RevisionTable,
        filters=RevisionFilters,
        empty="No revisions yet. An engineer raises one from a population's proposed interval.",
        context={
            "intro": "An engineer raises a change of test intervals, and an approver accepts it.",
            "actions": [new] if request.actor.can_engineer else [],
        },
    )


def _shown(effect: Effect) -> dict[str, object]:
    """For `effect.html`."""
    return {
        "effect": effect,
        "sifs": effect.sifs[:SIFS_SHOWN],
        "past_limit": listed(effect.past_limit),
    }


def revision_form(
    request: FacilityRequest,
    schedules: Wanted,
    *,
    title: str,
    cancel: str,
    context: Mapping[str, object] | None = None,
) -> HttpResponse:
    """Show what the schedules would do, with the form that raises them as a revision."""
    facility, template = request.facility, "followup/revisions/new.html"
    held = {"title": "Raise an interval revision", "cancel": cancel, **(context or {})}
    try:
        new = new_schedules(facility, schedules)
    except Refused as refusal:
        return render(request, template, {**held, "problems": refusal.problems})
    if pending := services.in_the_way(facility, new):
        return render(request, template, {**held, "in_the_way": pending})
    effect = effect_of(facility, new)
    form = RaiseForm(posted(request), initial={"title": title[:200]})
    if effect.past_limit:
        form.fields["justification"] = text_field(
            "Justification",
            required=True,
            help_text="Why it is acceptable that these SIFs would not meet their limits.",
        )

    def save(values: Row) -> str:
        return services.raise_revision(
            facility=facility,
            actor=request.actor,
            schedules=new,
            seen=request.POST.get("seen", ""),
            **values,
        ).get_absolute_url()

    return form_page(
        request,
        form,
        save,
        title="Raise an interval revision",
        done="The revision awaits approval.",
        template=template,
        cancel=cancel,
        **_shown(effect),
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
    if not may_approve:
        del form.fields["effective"]
        note.label = "Reason"
    elif effect.past_limit:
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
        **_shown(effect),
    )
