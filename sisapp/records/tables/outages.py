"""The list of out-of-service periods."""

from sisapp.core.tables import Badge, Key, Text
from sisapp.records.tables.base import RecordTable, state_of, tag_column


class OutageTable(RecordTable):
    tag = tag_column()
    state = Badge(state_of, order_by="ended")
    ended = Key("Back in service")
    description = Text()
    secondary = ("description",)
