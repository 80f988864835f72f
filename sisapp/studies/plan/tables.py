from functools import cached_property

import django_tables2 as tables
from django.http import HttpRequest

from calc.workbench.plan import PlannedSif
from sisapp.core import formats
from sisapp.core.tables import Badge, Figure, Key, Table, Text, page
from sisapp.core.templatetags.ui import badge
from sisapp.followup.status.services import stored_status
from sisapp.followup.status.states import STANDINGS, State


class PlannedTagTable(Table):
    tag = Key(linkify=page("tags-detail"))
    type = tables.Column()
    today = Figure("Today", accessor="in_force__test_months", show=formats.months)
    months = Figure("Planned", accessor="planned__test_months", show=formats.months)
    hours_saved = Figure("Hours saved a year")
    reason = Text("Why this interval", most=300)
    secondary = ("type",)


def _state(sif: PlannedSif) -> tuple[str, str]:
    if sif.unreachable:
        return "bad", "No interval is enough"
    return ("info", "Near its limit") if sif.binds else ("muted", "Has room")


class PlannedSifTable(Table):
    sif = Key("SIF", linkify=page("what-if"))
    state = Badge(_state, "In the plan", order_by=("-unreachable", "-binds"))
    status = tables.Column("Status today", empty_values=(), orderable=False)
    limit = Figure(show=formats.scientific)
    today = Figure("Without the plan")
    planned = Figure("With the plan")
    unreachable = Text("Why no interval is enough", most=300)

    def before_render(self, request: HttpRequest) -> None:
        super().before_render(request)
        if not any(sif.unreachable for sif in self.data):
            self.columns.hide("unreachable")

    @cached_property
    def _looks(self) -> dict[str, State]:
        """The plan takes every test as done on time, so each SIF's real status stands beside it."""
        stored_status(facility := self.request.facility)
        rows = facility.sif_statuses.values_list("sif__sif", "rank")
        looks = list(STANDINGS.values())
        return {number: looks[rank] for number, rank in rows}

    def render_status(self, record: PlannedSif) -> str:
        return badge(*look.badge) if (look := self._looks.get(record.sif)) else formats.MISSING

    def render_today(self, value: float, record: PlannedSif) -> str:
        return formats.scientific(value, record.limit)

    render_planned = render_today
