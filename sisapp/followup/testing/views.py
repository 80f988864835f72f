"""Pages for due tests, achieved intervals, bad actors, and what a report changed."""

from typing import Any

import django_tables2 as tables
from django import forms
from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.html import format_html

from sisapp.core import formats
from sisapp.core.lists import SearchForm, list_page
from sisapp.core.tables import Badge, Figure, Key, Table, page
from sisapp.followup.models import DueTest
from sisapp.followup.status import stored_status
from sisapp.followup.testing import due
from sisapp.followup.testing.bad_actors import BadActorFilters, bad_actors
from sisapp.followup.testing.effect import effect_of
from sisapp.records.kinds import FAILURES
from sisapp.records.tables import record_badge
from sisapp.records.views.common import tabs
from sisapp.records.views.failures import class_context
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.kinds import TYPES
from sisapp.register.pages import entry_or_404

SIFS_SHOWN = 20
LATE = {True: ("warn", "Tested late"), False: ("good", "Kept")}


def _due(test: DueTest) -> tuple[str, str]:
    state = due.state_of(test)
    if state == "overdue" and test.due:
        days = (timezone.localdate() - test.due).days
        return "bad", f"Overdue by {days:,} day{'s' * (days > 1)}"
    return {"soon": "info", "later": "good", "never": "warn"}[state], due.STATES[state]


class DueTable(Table):
    choose = tables.Column("Tested", empty_values=(), orderable=False, exclude_from_export=True)
    tag = Key(accessor="tag__tag", linkify=page("tags-detail"))
    type = tables.Column(accessor="tag__type__type")
    kind = tables.Column()
    interval_months = Figure("Interval", show=formats.months)
    last = Key("Last test")
    due = Key()
    state = Badge(_due, order_by="due")
    secondary = ("kind", "last")

    def before_render(self, request: Any) -> None:
        if not request.actor.can_report:
            self.columns.hide("choose")

    def render_choose(self, record: DueTest) -> str:
        box = '<input type="checkbox" form="tested" name="tag" value="{0}" aria-label="{0}">'
        return format_html(box, record.tag)


@facility_page()
def due_list(request: FacilityRequest) -> HttpResponse:
    """Full tests, unless the address asks for partial ones: the two are planned apart."""
    facility, status = request.facility, stored_status(request.facility)
    request.GET = request.GET.copy()  # type: ignore[assignment]
    kind = request.GET["kind"] = request.GET.get("kind") or "full"  # type: ignore[misc]
    cards = [
        ("Full tests overdue", "full", "overdue"),
        (f"Due within {due.SOON_DAYS} days", "full", "soon"),
        ("No test on record", "full", "never"),
        ("Partial tests overdue", "partial", "overdue"),
    ]
    counts = facility.due_tests.aggregate(
        all=Count("id"),
        **{k + s: Count("id", filter=due.in_state(s) & Q(kind=k)) for _, k, s in cards},
    )
    return list_page(
        request,
        title="Due tests",
        rows=due.due_tests(facility),
        table=DueTable,
        filters=due.DueFilters if counts["all"] else None,
        empty="No tag is in service. Add tags, and their tests will fall due here.",
        template="records/due.html",
        context={
            "intro": "Each is due one interval after the last. Auxiliaries go with their parent.",
            "tabs": tabs(request, "due"),
            "cards": [(label, k, s, counts[k + s]) for label, k, s in cards if counts["all"]],
            "extent": kind,
            "status": status,
        },
    )


class AchievedForm(SearchForm):
    type = forms.CharField(required=False, widget=forms.HiddenInput)


class AchievedTable(Table):
    tag = Key(linkify=page("tags-detail"))
    type = tables.Column(linkify=lambda table, value: table.address("achieved", type=value))
    in_force_months = Figure("In force", show=formats.months)
    effective_months = Figure("Achieved", show=formats.months)
    ratio = Figure("Of the interval", show=formats.percent)
    late = Badge(lambda row: LATE[row.late], order_by="ratio")
    mean_months = Figure("Mean gap", show=formats.months)
    longest_months = Figure("Longest gap", show=formats.months)
    gaps = Figure()
    secondary = ("mean_months", "longest_months", "gaps")

    def before_render(self, request: Any) -> None:
        self.columns.hide("type" if request.GET.get("type") else "tag")


@facility_page()
def achieved(request: FacilityRequest) -> HttpResponse:
    name = request.GET.get("type")
    kind = entry_or_404(request, TYPES, name) if name else None
    status = stored_status(request.facility)
    intro = (
        "The PFD assumes the interval in force. Achieved is the even interval that gives the same "
        "PFD as the real gaps between full tests: Σt²/Σt. Late is more than "
        f"{formats.percent(due.LATE - 1)} longer."
    )
    return list_page(
        request,
        title=f"Intervals achieved: {kind}" if kind else "Intervals achieved",
        rows=due.achieved_intervals(request.facility, kind),
        table=AchievedTable,
        searched=["tag", "type"],
        form=AchievedForm(request.GET),
        empty="This needs two full tests of one tag. Record or import them under Tests.",
        template="followup/status_list.html",
        context={"intro": intro, "tabs": tabs(request, "achieved"), "status": status},
    )


class BadActorTable(Table):
    name = Key("Tag", linkify=page("tags-detail"))
    type = tables.Column()
    reports = Figure(linkify=lambda table, record: table.address("failures", tag=record["name"]))
    du = Figure("DU")
    dd = Figure("DD")
    safe = Figure()
    marked = Figure("Marked in review")
    last = Key("Last report")
    secondary = ("dd", "safe")


@facility_page()
def bad_actor_list(request: FacilityRequest) -> HttpResponse:
    status = stored_status(request.facility)
    return list_page(
        request,
        title="Bad actors",
        rows=bad_actors(request.facility),
        table=BadActorTable,
        filters=BadActorFilters,
        empty="No tag has two failure reports in the last four years. There is nothing to do.",
        template="records/bad_actors.html",
        context={
            "intro": "Failures that share a cause are not cured by more testing. Find the cause.",
            "tabs": tabs(request, "bad-actors"),
            "status": status,
        },
    )


@facility_page()
def effect(request: FacilityRequest, key: str) -> HttpResponse:
    report = entry_or_404(request, FAILURES, key)
    found = effect_of(report, SIFS_SHOWN)
    unfinished = FAILURES.all(request.facility).filter(
        from_test=True, awaiting_repair=None, needs_review=True, voided=False, date=report.date
    )
    context = {
        "title": f"What {report} changes",
        "report": report,
        "state": record_badge(report),
        "effect": found,
        "sifs": found.sifs[:SIFS_SHOWN],
        "lost": [each for each in found.sifs if each.lost],
        "impaired": report.impairs,
        "unfinished": unfinished.exclude(pk=report.pk)[:20] if report.from_test else (),
        **class_context(report),
    }
    return render(request, "records/effect.html", context)
