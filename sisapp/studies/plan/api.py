from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from calc.workbench.plan import MARGINS
from sisapp.core import jobs
from sisapp.core.api import Strict
from sisapp.followup.revisions.api import ScheduleSerializer
from sisapp.register.access import FacilityAPIView
from sisapp.studies.plan.services import job_for, plan_json


class PlanQuery(Strict):
    as_of = serializers.DateField(required=False, help_text="Default: today.")
    margin = serializers.FloatField(
        default=1.0,
        min_value=MARGINS[0],
        max_value=MARGINS[1],
        help_text="The share of its limit that each SIF may use.",
    )


class PlannedSifSerializer(serializers.Serializer[Any]):
    sif = serializers.CharField()
    limit = serializers.FloatField(allow_null=True, help_text="Times the margin.")
    today = serializers.FloatField(allow_null=True, help_text="With the plan's cautious rates.")
    planned = serializers.FloatField(allow_null=True)
    binds = serializers.BooleanField()
    unreachable = serializers.CharField(allow_blank=True, help_text="Why no plan can save it.")


class PlanSerializer(serializers.Serializer[Any]):
    as_of = serializers.DateField()
    revision = serializers.IntegerField(help_text="Of the facility's data.")
    margin = serializers.FloatField()
    warnings = serializers.ListField(child=serializers.CharField())
    hours_today = serializers.FloatField(help_text="Of full tests, a year.")
    hours_planned = serializers.FloatField()
    gap = serializers.FloatField(help_text="The most that another plan could save, as a share.")
    test_months = serializers.DictField(child=serializers.FloatField(), help_text="By tag.")
    unreachable = serializers.ListField(child=serializers.CharField())
    schedules = ScheduleSerializer(many=True, help_text="What changes, for `revisions/`.")
    sifs = PlannedSifSerializer(many=True)


class PlanView(FacilityAPIView):
    """The least test effort with every SIF under its limit. A large plant may take a minute."""

    @extend_schema(parameters=[PlanQuery], responses=PlanSerializer)
    def get(self, request: Request, code: str) -> Response:
        query = PlanQuery(data=request.query_params.dict())
        query.is_valid(raise_exception=True)
        return Response(plan_json(jobs.result(job_for(self.facility, **query.validated_data))))
