"""The inbox of alerts."""

import django_tables2 as tables
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html

from sisapp.accounts.models import Role
from sisapp.core.converters import here
from sisapp.core.lists import list_page
from sisapp.core.tables import Badge, Key, Table, Text
from sisapp.core.templatetags.ui import unbroken
from sisapp.followup.alerts import services
from sisapp.followup.alerts.api import AcknowledgementSerializer, AlertFilters
from sisapp.followup.models.alerts import Alert
from sisapp.followup.status import stored_status
from sisapp.register.access import FacilityRequest, facility_page


class AlertTable(Table):
    kind = Badge(lambda alert: (alert.tone, alert.get_kind_display()), "Kind")
    message = Text("Alert", orderable=False)
    raised_at = Key("Raised", order_by="number")
    secondary = ("raised_at",)

    def render_message(self, record: Alert) -> str:
        over = ""
        if record.ended_at and record.kind != Alert.Kind.SIF_REGAINED:
            over = f"No longer so since {timezone.localdate(record.ended_at)}."
        return format_html(
            '{} <span class="muted">{}</span> <a class="nowrap" href="{}">Open {}</a>',
            *(unbroken(record.message), over, record.subject_url, record.subject),
        )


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


def _acknowledge(request: FacilityRequest) -> HttpResponse:
    numbers = request.POST.getlist("only") or request.POST.getlist("shown")
    form = AcknowledgementSerializer(
        data={"numbers": numbers, "note": request.POST.get("note", "")}
    )
    if form.is_valid():
        values = form.validated_data
        count = services.acknowledge(facility=request.facility, actor=request.actor, **values)
        messages.success(request, f"Acknowledged {count} alert{'' if count == 1 else 's'}.")
    else:
        messages.error(request, "Nothing was acknowledged. A note has at most 500 characters.")
    kept = request.GET.copy()
    kept.pop("page", None)
    return redirect(f"{here(request)}?{kept.urlencode()}".rstrip("?"))


@facility_page(write=Role.ENGINEER)
def alert_list(request: FacilityRequest, acknowledged: bool = False) -> HttpResponse:
    if request.method == "POST":
        return _acknowledge(request)
    facility = request.facility
    stored_status(facility)  # Alerts come with a status, which this makes if no worker does.
    acting = request.actor.can_engineer and not acknowledged
    return list_page(
        request,
        title="Alerts",
        rows=facility.alert_set.filter(acknowledged_at__isnull=not acknowledged),
        table=AcknowledgedTable if acknowledged else InboxTable if acting else AlertTable,
        filters=AlertFilters,
        empty="Alerts move here once an engineer acknowledges them."
        if acknowledged
        else "Nothing new. An alert comes when a SIF leaves or regains its target, a population "
        "fails clearly more than expected, a failure repeats or a bypass expires.",
        template="followup/alerts/list.html",
        context={
            "acting": acting,
            "tabs": [
                ("Open", reverse("alerts", args=[facility.code])),
                ("Acknowledged", reverse("alerts-acknowledged", args=[facility.code])),
            ],
        },
    )
