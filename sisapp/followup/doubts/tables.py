import django_tables2 as tables
from django.utils.html import format_html

from sisapp.core import formats
from sisapp.core.tables import Badge, Figure, Key, Table, Text, page
from sisapp.followup.doubts.services import SifDoubt


def _state(held: SifDoubt) -> tuple[str, str]:
    return ("muted", "Settled") if held.doubt.settlement else ("warn", "Open")


class DoubtTable(Table):
    sif = Key("SIF", accessor="sif__number", linkify=page("sifs-detail"))
    title = tables.Column("Doubt", accessor="words__title")
    state = Badge(_state, orderable=False)
    value = Figure("Figure if the doubt is true", accessor="doubt__value")
    limit = Figure("Limit", show=formats.scientific)
    reason = Text("Reason for settling", accessor="doubt__settlement__reason", orderable=False)

    def render_title(self, record: SifDoubt) -> str:
        address = self.address("sifs-detail", record.sif.number)
        return format_html('<a href="{}#doubts">{}</a>', address, record.words.title)

    def render_value(self, value: float, record: SifDoubt) -> str:
        return formats.scientific(value, record.limit) + ("\xa0/h" if record.per_hour else "")
