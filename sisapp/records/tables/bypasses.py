"""The list of bypasses."""

from typing import Any

from sisapp.core import formats
from sisapp.core.tables import Badge, Key, Text
from sisapp.records.models import Bypass
from sisapp.records.tables.base import RecordTable, end_button, state_of, tag_column


class BypassTable(RecordTable):
    tag = tag_column()
    state = Badge(state_of, order_by=("ended", "expires"))
    expires = Key()
    ended = Key(empty_values=())
    reason = Text()
    secondary = ("reason",)

    def render_ended(self, record: Bypass) -> Any:
        if record.ended or record.voided or not self.request.actor.can_report:
            return record.ended or formats.MISSING
        return end_button(self, record.RESOURCE, str(record), str(record.tag))

    def value_ended(self, record: Bypass) -> Any:
        return record.ended
