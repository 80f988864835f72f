"""The list of tests."""

import django_tables2 as tables

from sisapp.core.tables import Badge, Figure, Key
from sisapp.records.tables.base import RecordTable, state_of, tag_column


class TestTable(RecordTable):
    tag = tag_column()
    kind = tables.Column()
    state = Badge(state_of, "Result", order_by="failed")
    response_seconds = Figure("Response (s)")
    limit_seconds = Figure("Limit (s)")
    failure = Key("Failure report", linkify=True, order_by="failure__reference")
    secondary = ("limit_seconds", "failure")
