from datetime import date
from functools import cached_property
from typing import Any

import django_filters
from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db.models import Q, QuerySet
from django.utils import timezone

from sisapp.core.lists import Day, Search
from sisapp.followup.due.services import STATES, in_state
from sisapp.records.models import ProofTest
from sisapp.register.filters import KeyFilter, TypeFilter
from sisapp.register.models import Tag
from sisapp.register.values import EARLIEST, LATEST


class AreaFilter(django_filters.CharFilter):
    """A choice among the facility's areas. Pages hide it where no tag has one."""

    @cached_property
    def field(self) -> forms.Field:
        field = super().field
        facility = getattr(self.parent.request, "facility", None)
        tags = Tag.objects.filter(facility=facility).exclude(area="").order_by("area")
        areas = list(tags.values_list("area", "area").distinct()) if facility else []
        field.widget = forms.Select(choices=[("", "All"), *areas]) if areas else forms.HiddenInput()
        return field


class DueDay(Day):
    """An end of a range of days, which `RangeFilters` applies as a whole."""

    def __init__(self, label: str) -> None:
        super().__init__("planned", "exact", label)
        self.extra["validators"] = [MinValueValidator(EARLIEST), MaxValueValidator(LATEST)]

    def filter(self, qs: QuerySet[Any], value: date | None) -> QuerySet[Any]:
        return qs


class WorkFilters(django_filters.FilterSet):
    """Which tags and tests, whenever they are due."""

    search = Search("tag__tag", "tag__description")
    sif = KeyFilter("tag__sifs", label="SIF")
    type = TypeFilter("tag__type")
    area = AreaFilter("tag__area", "iexact", label="Area")
    kind = django_filters.ChoiceFilter(choices=ProofTest.Extent.choices, label="Kind")


class RangeFilters(WorkFilters):
    due_from = DueDay("Due from")
    due_to = DueDay("Due to")

    @property
    def days(self) -> tuple[date | None, date | None]:
        self.is_valid()
        return self.form.cleaned_data.get("due_from"), self.form.cleaned_data.get("due_to")

    def filter_queryset(self, queryset: QuerySet[Any]) -> QuerySet[Any]:
        """A test that is overdue, or was never done, belongs to any range that holds today."""
        tests, today = super().filter_queryset(queryset), timezone.localdate()
        if not any(self.days):
            return tests
        first, last = self.days[0] or EARLIEST, self.days[1] or LATEST
        outstanding = Q(planned=None) | Q(planned__lt=today) if first <= today <= last else Q()
        return tests.filter(Q(planned__range=(first, last)) | outstanding)


class DueFilters(RangeFilters):
    state = django_filters.ChoiceFilter(
        choices=[*STATES.items()], method="by_state", label="Status"
    )

    def by_state(self, tests: QuerySet[Any], name: str, state: str) -> QuerySet[Any]:
        return tests.filter(in_state(state))
