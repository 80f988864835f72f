"""The list of demands and trips."""

from sisapp.core import formats
from sisapp.core.tables import Badge, Figure, Key, Text
from sisapp.records.models import Demand
from sisapp.records.tables.base import RecordTable, state_of


class DemandTable(RecordTable):
    sif = Key("SIF", linkify=True, order_by="sif__sif")
    kind = Key()
    state = Badge(state_of, "Result", order_by="result")
    response_seconds = Figure("Response (s)")
    cause = Text("Cause or description", empty_values=())
    secondary = ("response_seconds",)

    def render_cause(self, column: Text, record: Demand) -> str:
        return column.render(record.cause or record.description or formats.MISSING)
