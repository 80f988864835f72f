"""The list of deferrals."""

import django_tables2 as tables

from sisapp.core.tables import Badge, Key, Text
from sisapp.records.tables.base import RecordTable, state_of, tag_column


class DeferralTable(RecordTable):
    tag = tag_column()
    kind = tables.Column("Test")
    state = Badge(state_of, order_by=("done", "approved_at"))
    until = Key("Until")
    approved_by = tables.Column()
    reason = Text()
    secondary = ("kind", "reason")
