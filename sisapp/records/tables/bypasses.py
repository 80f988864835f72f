"""The list of bypasses."""

from typing import Any

from django.utils import timezone

from sisapp.core import formats
from sisapp.core.tables import Badge, Key, Text
from sisapp.records.models import Bypass
from sisapp.records.models.bypasses import moment
from sisapp.records.tables.base import RecordTable, end_button, state_of, tag_column


class BypassTable(RecordTable):
    tag = tag_column()
    state = Badge(state_of, order_by=("ended", "expires"))
    expires = Key()
    ended = Key(empty_values=())
    reason = Text()
    secondary = ("reason",)

    def render_date(self, record: Bypass) -> str:
        return moment(record.date, record.start_time)

    def render_expires(self, record: Bypass) -> str:
        return record.allowed_until

    def render_ended(self, record: Bypass) -> Any:
        if record.ended:
            return moment(record.ended, record.end_time)
        if record.voided or record.date > timezone.localdate() or not self.request.actor.can_report:
            return formats.MISSING
        return end_button(self, record.RESOURCE, str(record), str(record.tag))

    def value_ended(self, record: Bypass) -> Any:
        return record.ended
