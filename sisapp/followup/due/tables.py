from typing import Any

import django_tables2 as tables
from django.utils import timezone
from django.utils.html import format_html

from calc.followup.operated import LATE
from sisapp.core import formats
from sisapp.core.tables import Badge, Figure, Key, Table, page
from sisapp.followup.due import services as due
from sisapp.followup.due.filters import WorkFilters
from sisapp.followup.due.planning import Month
from sisapp.followup.models import DueTest


def _lateness(row: due.Achieved) -> tuple[str, str]:
    if not row.late:
        return "good", "On time"
    if not row.tag:
        return "warn", f"{row.late_tags:,} tag{'s' * (row.late_tags > 1)} late"
    return "warn", "Tested late" if row.ratio > LATE else "Partial tests late"


def _due(test: DueTest) -> tuple[str, str]:
    state = due.state_of(test)
    if state == "overdue" and test.due:
        days = (timezone.localdate() - test.due).days
        return "bad", f"Overdue by {days:,} day{'s' * (days > 1)}"
    if state == "deferred":
        return "info", f"Deferred to {test.deferred_to}"
    return {"soon": "info", "later": "good", "never": "warn"}[state], due.STATES[state]


class DueTable(Table):
    choose = tables.Column("Tested", empty_values=(), orderable=False, exclude_from_export=True)
    tag = Key(accessor="tag__tag", linkify=page("tags-detail"))
    type = tables.Column(accessor="tag__type__type")
    area = tables.Column(accessor="tag__area")
    kind = tables.Column()
    interval_months = Figure("Interval", show=formats.months)
    last = Key("Last test")
    due = Key()
    state = Badge(_due, order_by="planned")
    defer = tables.Column("Deferral", empty_values=(), orderable=False, exclude_from_export=True)
    secondary = ("interval_months", "last")

    def before_render(self, request: Any) -> None:
        # The ticked tests are recorded as one kind, so a list of both kinds has no boxes.
        if not (request.actor.can_report and request.GET["kind"]):
            self.columns.hide("choose")
        if request.GET["kind"]:
            self.columns.hide("kind")
        if not request.actor.can_report:
            self.columns.hide("defer")
        if not request.facility.tag_set.exclude(area="").exists():
            self.columns.hide("area")

    def render_defer(self, record: DueTest) -> str:
        if record.due is None:
            return formats.MISSING
        address = self.address("deferrals-new", tag=str(record.tag), kind=record.kind)
        link = '<a href="{}">Defer<span class="visually-hidden"> {}</span></a>'
        return format_html(link, address, record.tag)

    def render_choose(self, record: DueTest) -> str:
        box = '<input type="checkbox" form="tested" name="tag" value="{0}" aria-label="{0}">'
        return format_html(box, record.tag)


class MonthTable(Table):
    first_day = Key("Month")
    next_tests = Figure("Tests due")
    repeats = Figure()
    hours = Figure("Work", show=formats.hours)
    load = tables.Column("Load", empty_values=(), order_by="hours", exclude_from_export=True)
    secondary = ("load",)

    def render_first_day(self, record: Month) -> str:
        days = {"due_from": record.first_day, "due_to": record.last_day}
        kept = {name: self.request.GET.get(name, "") for name in WorkFilters.base_filters}
        address = self.address("due", **kept, **days)
        return format_html('<a href="{}">{}</a>', address, f"{record.first_day:%B %Y}")

    def value_first_day(self, record: Month) -> str:
        return f"{record.first_day:%Y-%m}"

    def render_load(self, record: Month) -> str:
        share = record.hours / (max(month.hours for month in self.data) or 1)
        bar = '<span class="meter" aria-hidden="true"><span style="width: {}%"></span></span>'
        return format_html(bar, round(100 * share))


class AchievedTable(Table):
    tag = Key(linkify=page("tags-detail"))
    type = tables.Column(linkify=lambda table, value: table.address("achieved", type=value))
    in_force_months = Figure("In force", show=formats.months)
    effective_months = Figure("Achieved", show=formats.months)
    ratio = Figure("Achieved ÷ in force", show=formats.percent)
    late = Badge(_lateness, order_by=("late_tags", "ratio"))
    mean_months = Figure("Mean gap", show=formats.months)
    longest_months = Figure("Longest gap", show=formats.months)
    gaps = Figure()
    secondary = ("mean_months", "longest_months", "gaps")

    def before_render(self, request: Any) -> None:
        self.columns.hide("type" if request.GET.get("type") else "tag")
