import django_tables2 as tables
from django.utils import timezone
from django.utils.html import format_html
from django.utils.text import Truncator

from sisapp.core.tables import Badge, Key, Table, Text
from sisapp.core.templatetags.ui import unbroken
from sisapp.followup.models.alerts import Alert
from sisapp.records.models import Action
from sisapp.records.services.actions import raising_address


class AlertTable(Table):
    kind = Badge(lambda alert: alert.badge, "Kind")
    message = Text("Alert", orderable=False)
    raised_at = Key("Raised", order_by="number")
    secondary = ("raised_at",)

    def render_message(self, record: Alert) -> str:
        over = ""
        if record.ended_at and record.kind not in Alert.EVENTS:
            over = f"This ended on {timezone.localdate(record.ended_at)}."
        return format_html(
            '{} <span class="muted">{}</span><br><a class="nowrap" href="{}">Open {}</a>{}',
            *(unbroken(record.message), over, record.subject_url, record.subject),
            self._raising_link(record),
        )

    def _raising_link(self, alert: Alert) -> str:
        if not self.request.actor.can_engineer or alert.kind == Alert.Topic.SIF_REGAINED:
            return ""
        route = Alert.LOOKS[Alert.Topic(alert.kind)][1]
        column = {"sifs-detail": "sif", "tags-detail": "tag"}.get(route)
        address = raising_address(
            self.request.facility,
            Action.Origin.ALERT,
            origin_reference=alert.number,
            description=Truncator(alert.message).chars(500),
            **({column: alert.subject} if column else {}),
        )
        return format_html(' · <a class="nowrap" href="{}">Raise an action</a>', address)


class InboxTable(AlertTable):
    number = tables.Column("Acknowledge", orderable=False, exclude_from_export=True)

    def render_number(self, value: int) -> str:
        return format_html(
            '<button class="small" form="acknowledge" name="only" value="{0}" '
            'aria-label="Acknowledge alert {0}">Acknowledge</button>',
            value,
        )


class AcknowledgedTable(AlertTable):
    acknowledged_at = Key("Acknowledged")
    acknowledged_by = tables.Column("By")
    note = Text(orderable=False, most=500)
