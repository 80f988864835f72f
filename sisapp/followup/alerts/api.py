"""Alerts in the API."""

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.core.api import Strict, sent
from sisapp.core.errors import Refused
from sisapp.followup.alerts import services
from sisapp.followup.alerts.filters import AlertAPIFilters
from sisapp.followup.models.alerts import Alert
from sisapp.followup.status.services import refresh
from sisapp.register.access import FacilityAPIView


class AcknowledgementSerializer(Strict):
    numbers = serializers.ListField(
        child=serializers.IntegerField(min_value=1, max_value=2**31 - 1),
        allow_empty=False,
        max_length=1000,
    )
    note = serializers.CharField(default="", allow_blank=True, max_length=500)


class AlertSerializer(serializers.ModelSerializer[Alert]):
    class Meta:
        model = Alert
        fields = [
            "number", "kind", "subject", "message", "raised_at", "ended_at", "acknowledged_by",
            "acknowledged_at", "note",
        ]  # fmt: skip


class AlertList(FacilityAPIView, generics.ListAPIView[Alert]):
    """Alerts, newest first."""

    serializer_class = AlertSerializer
    filterset_class = AlertAPIFilters
    queryset = Alert.objects.none()

    def get_queryset(self) -> QuerySet[Alert]:
        refresh(self.facility)
        return self.facility.alert_set.all()


class AlertAcknowledgement(FacilityAPIView):
    @extend_schema(
        summary="Acknowledge alerts. Sending it again changes nothing",
        request=AcknowledgementSerializer,
        responses=inline_serializer("Acknowledged", {"acknowledged": serializers.IntegerField()}),
    )
    def post(self, request: Request, code: str) -> Response:
        values = sent(request, AcknowledgementSerializer)
        known = self.facility.alert_set.filter(number__in=values["numbers"])
        if unknown := set(values["numbers"]) - set(known.values_list("number", flat=True)):
            raise Refused(f"There is no alert {min(unknown)}.", "numbers")
        count = services.acknowledge(facility=self.facility, actor=self.actor, **values)
        return Response({"acknowledged": count})
