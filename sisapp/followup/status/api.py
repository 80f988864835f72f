"""The status in the API: whole, by population and by SIF."""

from datetime import date
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.http import Http404, HttpResponse
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from calc.followup import VIEWS
from calc.followup.today import untested
from sisapp.core.shapes import encoded, serializer_of, to_json, values_of
from sisapp.followup.models import FacilityStatus
from sisapp.followup.status import shapes
from sisapp.followup.status.loading import not_followed
from sisapp.followup.status.services import current_status, functions_for, whole_status
from sisapp.followup.status.storing import compute
from sisapp.followup.status.trend import trend_of
from sisapp.register.access import FacilityAPIView
from sisapp.register.models import EquipmentType
from sisapp.register.models.facility import fold
from sisapp.register.resources import SIFS


class DayQuery(serializers.Serializer[Any]):
    as_of = serializers.DateField(required=False, help_text="Default: today.")


class StatusQuery(DayQuery):
    wait = serializers.BooleanField(
        default=True,
        help_text="False answers at once with the stored status, whose `stale` may then be true.",
    )


def _query(request: Request, shape: type[DayQuery]) -> DayQuery:
    query = shape(data=request.query_params.dict())
    query.is_valid(raise_exception=True)
    return query


class StatusView(FacilityAPIView):
    def status_on(self, request: Request) -> FacilityStatus:
        day: date = _query(request, DayQuery).validated_data.get("as_of") or timezone.localdate()
        if day == timezone.localdate():
            return current_status(self.facility)
        return compute(self.facility, day).status


class Status(StatusView):
    """Every population and SIF, and the overdue tests, with every change made before the call."""

    @extend_schema(parameters=[StatusQuery], responses=serializer_of(shapes.Status))
    def get(self, request: Request, code: str) -> HttpResponse:
        status = whole_status(self.facility, **_query(request, StatusQuery).validated_data)
        # A large plant's is megabytes, which the framework's renderer writes far more slowly.
        return HttpResponse(encoded(status), content_type="application/json")


class Populations(StatusView):
    """Each equipment type that has tags, with its failure rates and proposed test intervals."""

    @extend_schema(parameters=[DayQuery], responses=serializer_of(shapes.Population)(many=True))
    def get(self, request: Request, code: str) -> Response:
        return Response(to_json(self.status_on(request).populations))


class Population(StatusView):
    """One population, by its type's name."""

    @extend_schema(parameters=[DayQuery], responses=serializer_of(shapes.Population))
    def get(self, request: Request, code: str, key: str) -> Response:
        wanted = EquipmentType.key_now(self.facility, key)
        for population in self.status_on(request).populations:
            if fold(population.type) == wanted:
                return Response(to_json(population))
        raise Http404("There is no such equipment type, or it has no tags.")


class SifCalculation(StatusView):
    """One SIF's status with what lies behind it: studies, budgets, checks and the trend."""

    @extend_schema(parameters=[DayQuery], responses=serializer_of(shapes.SifCalculation))
    def get(self, request: Request, code: str, key: str) -> Response:
        try:
            entry = SIFS.get(self.facility, key)
        except ObjectDoesNotExist:
            raise Http404("There is no such SIF.") from None
        status = self.status_on(request)
        if why := not_followed(entry, status.as_of):
            raise Http404(why)
        functions = functions_for(status, [entry])
        sif = functions.plant.sif(entry.sif)
        assessed = functions.statuses()[sif.number]
        views = () if assessed.current.error else VIEWS
        trend = trend_of(status, functions, sif, entry.followed_from)
        calculation = shapes.SifCalculation(
            **values_of(shapes.SifStatus.of(assessed, functions)),
            as_of=status.as_of,
            tags_never_tested=untested(functions.plant, sif.tags),
            calculations={view: shapes.ViewCalculation.of(functions, sif, view) for view in views},
            trend=trend.points,
            trend_limits=trend.limits,
            trend_marks=trend.marks,
        )
        return Response(to_json(calculation))
