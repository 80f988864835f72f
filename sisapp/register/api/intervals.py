"""The test intervals in force, for a maintenance system to read back."""

from collections.abc import Iterator
from datetime import date
from functools import cached_property
from typing import Any, TypedDict

import django_filters
from django.db.models import QuerySet
from django.utils import timezone
from rest_framework import generics, serializers

from sisapp.core.errors import Refused
from sisapp.register.access import FacilityAPIView
from sisapp.register.api.feed import Feed
from sisapp.register.models import Tag
from sisapp.register.models.facility import fold
from sisapp.register.models.schedules import in_force
from sisapp.register.resources import TAGS


class Step(TypedDict):
    test_months: float | None
    partial_test_months: float | None
    partial_test_coverage: float | None
    effective: date | None
    revision: str | None


def _steps(tag: Tag, day: date) -> Iterator[Step]:
    """The schedule in force on the day, then each approved change after it.

    An auxiliary has its parent's full test and its own partial tests.
    """
    main = tag.parent or tag
    changes = main.interval_changes.all()
    for on in sorted({day, *(change.effective for change in changes if change.effective > day)}):
        change, own = in_force(changes, on).get(main.pk), tag.schedule(on)
        yield Step(
            test_months=main.schedule(on).test_months,
            partial_test_months=own.partial_test_months,
            partial_test_coverage=own.partial_test_coverage,
            effective=change.effective if change else None,
            revision=change.revision if change else None,
        )


class IntervalStepSerializer(serializers.Serializer[Any]):
    test_months = serializers.FloatField(help_text="A month is 730 hours.")
    partial_test_months = serializers.FloatField(allow_null=True)
    partial_test_coverage = serializers.FloatField(allow_null=True)
    effective = serializers.DateField(allow_null=True, help_text="Null: as registered.")
    revision = serializers.CharField(allow_null=True, help_text="The revision that set it.")


class IntervalTagSerializer(serializers.Serializer[Any]):
    tag = serializers.CharField()
    external_id = serializers.CharField(allow_blank=True)
    type = serializers.CharField()
    parent: Any = serializers.CharField(allow_null=True, help_text="What it is tested with.")
    installed = serializers.DateField()
    removed = serializers.DateField(allow_null=True)


class IntervalInForceSerializer(IntervalTagSerializer, IntervalStepSerializer):
    upcoming = IntervalStepSerializer(many=True, help_text="Approved changes, earliest first.")

    def to_representation(self, tag: Any) -> dict[str, object]:
        now, *upcoming = _steps(tag, self.context["view"].day)
        own = {name: getattr(tag, name) for name in IntervalTagSerializer._declared_fields}
        return super().to_representation({**own, **now, "upcoming": upcoming})


class IntervalFilters(TAGS.filters):  # type: ignore[name-defined]
    tag = django_filters.CharFilter(method="named", help_text="A tag or its `external_id`.")
    as_of = django_filters.DateFilter(method="dated", help_text="The day. Default: today.")

    def named(self, tags: QuerySet[Tag], name: str, value: str) -> QuerySet[Tag]:
        named = Tag.lookup(self.request.facility, [fold(value)])
        return tags.filter(pk__in=[tag.pk for tag in named.values()])

    def dated(self, tags: QuerySet[Tag], name: str, value: date) -> QuerySet[Tag]:
        if self.form.cleaned_data["changed_since"]:
            raise Refused("Cannot be used with changed_since, which follows today.", name)
        return tags


class Intervals(FacilityAPIView, generics.ListAPIView[Tag]):
    """Every tag's test interval in force, with the approved changes to come."""

    serializer_class = IntervalInForceSerializer
    filterset_class = IntervalFilters
    pagination_class = Feed
    queryset = Tag.objects.none()

    def get_queryset(self) -> QuerySet[Tag]:
        if not hasattr(self, "facility"):
            return self.queryset
        return TAGS.all(self.facility).prefetch_related("parent__interval_changes")

    @cached_property
    def day(self) -> date:
        field = IntervalFilters.base_filters["as_of"].field
        return field.clean(self.request.query_params.get("as_of")) or timezone.localdate()
