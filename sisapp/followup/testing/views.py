"""Pages for due tests, achieved intervals, bad actors, and what a report changed."""

from typing import Any

import django_tables2 as tables
from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html

from sisapp.core import formats
from sisapp.core.lists import Figure, Key, list_page
from sisapp.core.templatetags.ui import badge
from sisapp.followup.models import DueTest
from sisapp.followup.status import stored_status
from sisapp.followup.testing import due
from sisapp.followup.testing.bad_actors import BadActorFilters, bad_actors
from sisapp.followup.testing.effect import effect_of
from sisapp.records.kinds import FAILURES
from sisapp.records.tables import Links, PageTable, class_badge
from sisapp.records.views.common import tabs
from sisapp.records.views.failures import class_context
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.kinds import TYPES
from sisapp.register.pages import entry_or_404

SIFS_SHOWN = 20


class DueTable(PageTable):
    choose = tables.Column("Tested", empty_values=(), orderable=False, exclude_from_export=True)
    tag = Links("tags-detail", accessor="tag__tag")
    type = tables.Column(accessor="tag__type__type")
    kind = tables.Column()
    interval_months = Figure("Interval", show=formats.months)
    last = Key("Last test")
    due = Key()
    state = tables.Column(empty_values=(), order_by="due")

    def before_render(self, request: Any) -> None:
        if not request.actor.can_report:
            self.columns.hide("choose")

    def render_choose(self, record: DueTest) -> str:
        box = '<input type="checkbox" form="tested" name="tag" value="{0}" aria-label="{0}">'
        return format_html(box, record.tag)

    def render_state(self, record: DueTest) -> str:
        state = due.state_of(record)
        if state == "overdue" and record.due:
            days = (timezone.localdate() - record.due).days
            return badge("bad", f"Overdue by {days:,} day{'s' * (days > 1)}")
        return badge({"soon": "info", "later": "good", "never": "warn"}[state], due.STATES[state])

    def value_state(self, record: DueTest) -> str:
        return due.STATES[due.state_of(record)]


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


class AchievedTable(PageTable):
    tag = Links("tags-detail")
    type = tables.Column()
    in_force_months = Figure("In force", show=formats.months)
    effective_months = Figure("Achieved", show=formats.months)
    ratio = Figure("Of the interval", show=formats.percent)
    late = tables.Column("Finding", order_by="ratio")
    mean_months = Figure("Mean gap", show=formats.months)
    longest_months = Figure("Longest gap", show=formats.months)
    gaps = Figure()

    def before_render(self, request: Any) -> None:
        self.columns.hide("type" if request.GET.get("type") else "tag")

    def render_type(self, value: str) -> str:
        address = reverse("achieved", args=[self.request.facility.code], query={"type": value})
        return format_html('<a href="{}">{}</a>', address, value)

    def value_type(self, value: str) -> str:
        return value

    def render_late(self, value: bool) -> str:
        return badge("warn" if value else "good", self.value_late(value))

    def value_late(self, value: bool) -> str:
        return "Tested late" if value else "Kept"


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
        empty="This needs two full tests of one tag. Record or import them under Tests.",
        template="records/from_status.html",
        context={"intro": intro, "tabs": tabs(request, "achieved"), "status": status},
    )


class BadActorTable(PageTable):
    name = Links("tags-detail", "Tag")
    type = tables.Column()
    reports = Figure()
    du = Figure("DU")
    dd = Figure("DD")
    safe = Figure()
    marked = Figure("Marked in review")
    last = Key("Last report")

    def render_reports(self, record: dict[str, Any]) -> str:
        query = {"tag": record["name"]}
        address = reverse("failures", args=[self.request.facility.code], query=query)
        return format_html('<a href="{}">{}</a>', address, record["reports"])

    def value_reports(self, value: int) -> int:
        return value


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
        from_test=True, awaiting_repair=True, needs_review=True, voided=False, date=report.date
    )
    context = {
        "title": f"What {report} changes",
        "report": report,
        "state": class_badge(report),
        "effect": found,
        "sifs": found.sifs[:SIFS_SHOWN],
        "lost": [each for each in found.sifs if each.lost],
        "impaired": report.awaiting_repair
        and not report.voided
        and report.counted_as in ("DU", "DD", ""),
        "unfinished": unfinished.exclude(pk=report.pk)[:20] if report.from_test else (),
        **class_context(report),
    }
    return render(request, "records/effect.html", context)
