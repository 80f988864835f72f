"""The list of what is impaired now."""

from typing import Any

import django_tables2 as tables
from django.utils.html import format_html
from django.utils.text import Truncator

from sisapp.core import formats
from sisapp.core.tables import Badge, Key, Links, Table, Text, page
from sisapp.records.models import FailureReport
from sisapp.records.services.impairments import Impairment
from sisapp.records.tables.base import end_button


def _impairment(record: Impairment) -> tuple[str, str]:
    if record.ex_protection:
        return "warn", "Ex defect"
    if record.unconfirmed:
        return "warn", "May be failed"
    if record.without_permit and not record.expired:
        return "bad", "Bypassed, no permit"
    if record.kind == FailureReport.RESOURCE:
        return "bad", "Awaits repair"
    return ("bad", "Bypass expired") if record.expired else ("warn", "Bypassed")


class ImpairedTable(Table):
    """Few columns, so that the button fits on a tablet. The hidden ones are for the export."""

    tag = Key(linkify=page("tags-detail"))
    kind = Badge(_impairment, order_by=("expired", "kind"))
    since = Key()
    reason = Text("Why", empty_values=())
    sifs = Links("sifs-detail", "SIFs affected")
    reference = tables.Column(visible=False)
    expires = tables.Column(visible=False)
    expiry_time = tables.Column(visible=False)
    compensating_measure = Text(visible=False)
    end = tables.Column("Today", empty_values=(), orderable=False, exclude_from_export=True)
    secondary = ("since",)

    def before_render(self, request: Any) -> None:
        if not request.actor.can_report:
            self.columns.hide("end")

    def render_reason(self, record: Impairment) -> str:
        until = "Planned until" if record.without_permit else "Allowed until"
        terms = f"{until} {record.allowed_until}. Meanwhile: {record.compensating_measure}"
        return format_html(
            '<a class="nowrap" href="{}">{}</a> {}<div class="muted small">{}</div>',
            self.address(f"{record.kind}-detail", record.reference),
            record.reference,
            Truncator(record.reason).chars(120),
            terms if record.expires else "",
        )

    def render_end(self, record: Impairment) -> str:
        if record.unconfirmed:  # The button would also mark the tag first reported as repaired.
            return formats.MISSING
        return end_button(self, record.kind, record.reference, record.tag)
