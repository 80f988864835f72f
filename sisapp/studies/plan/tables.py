import django_tables2 as tables

from calc.workbench.plan import PlannedSif
from sisapp.core import formats
from sisapp.core.tables import Badge, Figure, Key, Table, Text, page


class PlannedTagTable(Table):
    tag = Key(linkify=page("tags-detail"))
    type = tables.Column()
    today = Figure("In force", accessor="in_force__test_months", show=formats.months)
    months = Figure("Planned", accessor="planned__test_months", show=formats.months)
    hours_saved = Figure("Saves (h a year)")
    reason = Text("Why this interval", most=300)
    secondary = ("type",)


def _state(sif: PlannedSif) -> tuple[str, str]:
    if sif.unreachable:
        return "bad", "Unreachable"
    return ("info", "Binds") if sif.binds else ("good", "Has room")


class PlannedSifTable(Table):
    sif = Key("SIF", linkify=page("what-if"))
    state = Badge(_state, order_by=("-unreachable", "-binds"))
    limit = Figure(show=formats.scientific)
    today = Figure("In force")
    planned = Figure()
    unreachable = Text("Why no plan saves it", most=300)

    def render_today(self, value: float, record: PlannedSif) -> str:
        return formats.scientific(value, record.limit)

    render_planned = render_today
