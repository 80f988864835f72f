"""The API for due tests and achieved intervals."""

from typing import Any

from django.db.models import QuerySet
from django_filters.utils import translate_validation
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from sisapp.followup.due import services as due
from sisapp.followup.due.filters import DueFilters, RangeFilters, WorkFilters
from sisapp.followup.due.planning import work_by_month
from sisapp.followup.models import DueTest
from sisapp.followup.status.services import refresh
from sisapp.register.access import FacilityAPIView
from sisapp.register.inputs import named
from sisapp.register.resources import TYPES


class DueTestSerializer(serializers.ModelSerializer[DueTest]):
    tag = serializers.CharField()
    area = serializers.CharField(source="tag.area")
    state = serializers.SerializerMethodField(help_text=f"One of: {', '.join(due.STATES)}.")

    class Meta:
        model = DueTest
        fields = ["tag", "area", "kind", "interval_months", "last", "due", "deferred_to", "state"]

    def get_state(self, test: DueTest) -> str:
        return due.state_of(test)


class DueTests(FacilityAPIView, generics.ListAPIView[DueTest]):
    """The next full and partial test of each tag in service, earliest first."""

    serializer_class = DueTestSerializer
    filterset_class = DueFilters
    queryset = DueTest.objects.none()

    def get_queryset(self) -> QuerySet[DueTest]:
        if not hasattr(self, "facility"):
            return self.queryset
        refresh(self.facility)
        return due.due_tests(self.facility)


class DueMonthSerializer(serializers.Serializer[Any]):
    first_day = serializers.DateField()
    last_day = serializers.DateField()
    next_tests = serializers.IntegerField(help_text="Overdue and untested tags count as due today.")
    repeats = serializers.IntegerField(help_text="Later tests, if each is done on its day.")
    hours = serializers.FloatField(help_text="Of both, from each type's work per test.")


class DueMonths(FacilityAPIView, generics.GenericAPIView[DueTest]):
    serializer_class = DueMonthSerializer
    filterset_class = RangeFilters
    queryset = DueTest.objects.none()
    pagination_class = None

    @extend_schema(
        summary="The tests and hours of work in each month, for a year unless a range is given",
        responses=DueMonthSerializer(many=True),
    )
    def get(self, request: Request, code: str) -> Response:
        refresh(self.facility)
        tests = due.due_tests(self.facility)
        chosen = RangeFilters(request.query_params, tests, request=request)
        if not chosen.is_valid():
            raise translate_validation(chosen.errors)
        alike = WorkFilters(request.query_params, tests, request=request).qs
        return Response(DueMonthSerializer(work_by_month(alike, *chosen.days), many=True).data)


class AchievedIntervalSerializer(serializers.Serializer[Any]):
    type = serializers.CharField()
    tag = serializers.CharField(help_text="Blank for a whole population.")
    in_force_months = serializers.FloatField()
    effective_months = serializers.FloatField(help_text="The even interval with the same PFD.")
    mean_months = serializers.FloatField()
    longest_months = serializers.FloatField()
    gaps = serializers.IntegerField()
    late = serializers.BooleanField(help_text="The status counts one of its tags as late.")
    late_tags = serializers.IntegerField()


class AchievedIntervals(FacilityAPIView):
    @extend_schema(
        summary="The intervals really kept between full tests, by population",
        parameters=[OpenApiParameter("type", description="List this population's tags instead.")],
        responses=AchievedIntervalSerializer(many=True),
    )
    def get(self, request: Request, code: str) -> Response:
        name = request.query_params.get("type")
        equipment_type = named(TYPES, self.facility, name) if name else None
        refresh(self.facility)
        rows = due.achieved_intervals(self.facility, equipment_type)
        return Response(AchievedIntervalSerializer(rows, many=True).data)
