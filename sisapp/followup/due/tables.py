from typing import Any

import django_tables2 as tables
from django.utils import timezone
from django.utils.html import format_html

from sisapp.core import formats
from sisapp.core.tables import Badge, Figure, Key, Table, page
from sisapp.followup.due import services as due
from sisapp.followup.models import DueTest

LATE = {True: ("warn", "Tested late"), False: ("good", "Kept")}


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
