"""Bad actors, and what one failure report changes, in the API."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from calc.followup.proposals import Proposal
from calc.followup.rates import Estimate
from sisapp.followup.failures.bad_actors import bad_actors
from sisapp.followup.failures.effect import effect_of
from sisapp.followup.failures.filters import BadActorFilters
from sisapp.records.models import FailureReport
from sisapp.records.resources import FAILURES
from sisapp.register.access import FacilityAPIView
from sisapp.register.api.resources import entry_in

NEAREST = 50


class BadActorSerializer(serializers.Serializer[Any]):
    tag = serializers.CharField(source="name")
    type = serializers.CharField()
    reports = serializers.IntegerField()
    du = serializers.IntegerField()
    dd = serializers.IntegerField()
    safe = serializers.IntegerField()
    marked = serializers.IntegerField(help_text="As systematic or common cause.")
    last = serializers.DateField()


class BadActors(FacilityAPIView, generics.ListAPIView[Any]):
    """Tags with two or more reports in four years. The status has repeats and common causes."""

    serializer_class = BadActorSerializer
    filterset_class = BadActorFilters
    queryset = FailureReport.objects.none()

    def get_queryset(self) -> QuerySet[Any]:
        return bad_actors(self.facility) if hasattr(self, "facility") else self.queryset


class PopulationSideSerializer(serializers.Serializer[Any]):
    du_failures = serializers.IntegerField()
    lambda_in_use = serializers.FloatField()
    proposed_months = serializers.FloatField(allow_null=True, help_text="For the report's tag.")


class SifSideSerializer(serializers.Serializer[Any]):
    value = serializers.FloatField(allow_null=True, help_text="PFDavg, or PFH in high demand.")
    sil = serializers.IntegerField()
    met = serializers.BooleanField()


class AffectedSifSerializer(serializers.Serializer[Any]):
    sif = serializers.CharField()
    without = SifSideSerializer()
    now = SifSideSerializer()


class ReportEffectSerializer(serializers.Serializer[Any]):
    type = serializers.CharField()
    without = PopulationSideSerializer()
    now = PopulationSideSerializer()
    sif_count = serializers.IntegerField(help_text="How many SIFs it bears on.")
    sifs = AffectedSifSerializer(
        many=True,
        help_text=f"All that are past their limit, and at least the {NEAREST} nearest it.",
    )


def _side(estimate: Estimate, proposal: Proposal | None) -> dict[str, float | None]:
    return {
        "du_failures": estimate.du_failures,
        "lambda_in_use": estimate.lambda_in_use,
        "proposed_months": proposal.proposed_months if proposal else None,
    }


class ReportEffect(FacilityAPIView):
    @extend_schema(
        summary="Today's figures without one failure report, and with it",
        responses=ReportEffectSerializer,
    )
    def get(self, request: Request, code: str, key: str) -> Response:
        report = entry_in(FAILURES, self.facility, key)
        effect = effect_of(report, NEAREST)
        body = {
            "type": report.unit_type,
            "without": _side(effect.without, effect.proposal_without),
            "now": _side(effect.now, effect.proposal_now),
            "sif_count": effect.sif_count,
            "sifs": effect.sifs,
        }
        return Response(ReportEffectSerializer(body).data)
