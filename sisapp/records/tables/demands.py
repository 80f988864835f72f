"""The list of demands and trips."""

from sisapp.core.tables import Badge, Figure, Key, Text
from sisapp.records.tables.base import RecordTable, state_of


class DemandTable(RecordTable):
    sif = Key("SIF", linkify=True, order_by="sif__sif")
    kind = Key()
    state = Badge(state_of, "Result", order_by="result")
    response_seconds = Figure("Response (s)")
    cause = Text()
    description = Text()
    secondary = ("response_seconds", "description")
