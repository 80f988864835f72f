"""The inbox of alerts, as a page and in the API."""

from typing import Any

import django_filters
import django_tables2 as tables
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.accounts.models import Role
from sisapp.core.api import Strict, sent
from sisapp.core.errors import Refused
from sisapp.core.lists import Search, list_page
from sisapp.core.tables import Badge, Key, Table, Text
from sisapp.core.templatetags.ui import unbroken
from sisapp.followup.alerts import services
from sisapp.followup.models.alerts import Alert
from sisapp.followup.status import current_status, stored_status
from sisapp.register.access import FacilityAPIView, FacilityRequest, facility_page


class AlertFilters(django_filters.FilterSet):
    search = Search("message", "note")
    kind = django_filters.ChoiceFilter(choices=Alert.Kind.choices, label="Kind")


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


class AcknowledgementSerializer(Strict):
    numbers = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=2**31 - 1),
        allow_empty=False,
        max_length=1000,
    )
    note = serializers.CharField(default="", allow_blank=True, max_length=500)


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
    return redirect(f"{request.path}?{kept.urlencode()}".rstrip("?"))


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


class AlertSerializer(serializers.ModelSerializer[Alert]):
    class Meta:
        model = Alert
        fields = [
            "number", "kind", "subject", "message", "raised_at", "ended_at", "acknowledged_by",
            "acknowledged_at", "note",
        ]  # fmt: skip


class AlertAPIFilters(AlertFilters):
    open = django_filters.BooleanFilter("acknowledged_at", "isnull", label="Not acknowledged")


class AlertList(FacilityAPIView, generics.ListAPIView[Alert]):
    """Alerts, newest first."""

    serializer_class = AlertSerializer
    filterset_class = AlertAPIFilters
    queryset = Alert.objects.none()

    def get_queryset(self) -> QuerySet[Alert]:
        current_status(self.facility)
        return self.facility.alert_set.all()


class AlertAcknowledgement(FacilityAPIView):
    @extend_schema(
        summary="Acknowledge alerts. Sending it again changes nothing",
        request=AcknowledgementSerializer,
        responses=inline_serializer("Acknowledged", {"acknowledged": serializers.IntegerField()}),
    )
    def post(self, request: Request, code: str) -> Response:
        values: dict[str, Any] = sent(request, AcknowledgementSerializer)
        known = self.facility.alert_set.filter(number__in=values["numbers"])
        if unknown := set(values["numbers"]) - set(known.values_list("number", flat=True)):
            raise Refused(f"There is no alert {min(unknown)}.", "numbers")
        count = services.acknowledge(facility=self.facility, actor=self.actor, **values)
        return Response({"acknowledged": count})
