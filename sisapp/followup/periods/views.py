"""Observation periods as a page and in the API."""

from typing import Any

from django.http import HttpResponse
from django.urls import reverse
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.accounts.models import Role
from sisapp.core.api import Strict, sent
from sisapp.core.forms import DateField, Form, form_page, posted
from sisapp.followup.loading import load_estimate
from sisapp.followup.periods.services import chain_of, close_period
from sisapp.followup.status import current_status
from sisapp.records.models import FailureReport
from sisapp.register.access import FacilityAPIView, FacilityRequest, facility_page
from sisapp.register.kinds import TYPES
from sisapp.register.models import EquipmentType
from sisapp.register.pages import entry_or_404


class CloseForm(Form):
    date = DateField(label="Last day", help_text="A failure on this day counts in the period.")


def _chain_today(kind: EquipmentType) -> dict[str, Any]:
    periods = load_estimate(kind, timezone.localdate()).periods
    return chain_of(kind, [period.as_dict() for period in periods])


@facility_page(Role.ENGINEER)
def close_page(request: FacilityRequest, key: str) -> HttpResponse:
    kind = entry_or_404(request, TYPES, key)
    back = reverse("populations-detail", args=[request.facility.code, kind.type])

    def save(values: dict[str, Any]) -> str:
        close_period(
            facility=request.facility, actor=request.actor, type_name=key, end=values["date"]
        )
        return back

    unreviewed = FailureReport.objects.filter(tag__type=kind, needs_review=True, voided=False)
    return form_page(
        request,
        CloseForm(posted(request), initial={"date": timezone.localdate()}),
        save,
        title="Close the observation period",
        intro="Its result becomes the prior of the next period. A closing cannot be undone.",
        done="The period is closed, and the next has begun.",
        template="followup/periods/close.html",
        submit="Close the period",
        cancel=back,
        chain=_chain_today(kind),
        closing=True,
        unreviewed=unreviewed.count(),
    )


class PeriodSerializer(serializers.Serializer[Any]):
    type = serializers.CharField()
    first_day = serializers.DateField(allow_null=True, help_text="Null for the first period.")
    end = serializers.DateField(allow_null=True, help_text="Null for the open period.")
    service_hours = serializers.FloatField()
    du_failures = serializers.IntegerField()
    sufficient = serializers.BooleanField(help_text="By itself, which closing needs.")
    lambda_prior = serializers.FloatField()
    lambda_updated = serializers.FloatField()
    lambda_90 = serializers.FloatField()
    closed_by = serializers.CharField(source="closed.closed_by", allow_null=True)
    changes = serializers.ListField(
        child=serializers.CharField(), help_text="How it has changed since it was closed."
    )


class ClosingSerializer(Strict):
    type = serializers.CharField()
    date = serializers.DateField(help_text="The period's last day.")


def _rows(chain: dict[str, Any]) -> list[dict[str, Any]]:
    return [{"type": chain["type"], **link} for link in chain["links"]]


class Periods(FacilityAPIView):
    @extend_schema(
        summary="Every population's chain of periods", responses=PeriodSerializer(many=True)
    )
    def get(self, request: Request, code: str) -> Response:
        periods = {
            each["type"]: each["periods"] for each in current_status(self.facility).populations
        }
        kinds = self.facility.equipmenttype_set.filter(type__in=periods)
        chains = (chain_of(k, periods[k.type]) for k in kinds.prefetch_related("closed_periods"))
        rows = [row for chain in chains for row in _rows(chain)]
        return Response(PeriodSerializer(rows, many=True).data)

    @extend_schema(
        summary="Close a population's open period",
        request=ClosingSerializer,
        responses={201: PeriodSerializer},
    )
    def post(self, request: Request, code: str) -> Response:
        values = sent(request, ClosingSerializer)
        closed = close_period(
            facility=self.facility, actor=self.actor, type_name=values["type"], end=values["date"]
        )
        (row,) = [row for row in _rows(_chain_today(closed.type)) if row["end"] == closed.end]
        return Response(PeriodSerializer(row).data, 201)
