"""The list of failure reports."""

from functools import cached_property
from typing import Any

import django_tables2 as tables
from django.utils import timezone

from sisapp.core import formats
from sisapp.core.tables import Badge, Key, Text
from sisapp.records.models import FailureReport
from sisapp.records.tables.base import RecordTable, state_of, tag_column


class FailureTable(RecordTable):
    tag = tag_column()
    failure_mode = tables.Column("Mode", order_by="failure_mode__name")
    detection = tables.Column("Found by", order_by="detection__name")
    state = Badge(state_of, "Class", order_by="counted_as")
    needs_review = Key("Waits for")
    description = Text()
    secondary = ("detection", "description")

    def render_failure_mode(self, value: Any) -> str:
        return value.name

    @cached_property
    def unrepaired(self) -> set[int]:
        shown = FailureReport.objects.filter(pk__in=[row.record.pk for row in self.paginated_rows])
        return set(shown.waiting_for_repair(timezone.localdate()).values_list("pk", flat=True))

    def render_needs_review(self, record: FailureReport) -> str:
        repair = record.pk in self.unrepaired
        waits = {"review": record.needs_review, "repair": repair}
        words = ", ".join(word for word, due in waits.items() if due and not record.voided)
        return words.capitalize() or formats.MISSING
