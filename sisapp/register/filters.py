"""Filters that lists and the API have in common. They name things by key, never by id."""

from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet

from sisapp.register.models import EquipmentType
from sisapp.register.models.facility import fold


class KeyFilter(django_filters.CharFilter):
    """Rows that link to the entry with this key."""

    def filter(self, qs: QuerySet[Any], value: str) -> QuerySet[Any]:
        if not value:
            return qs
        # Naming the facility again lets the database use its index of keys.
        facility = self.parent.request.facility
        link = self.field_name
        return qs.filter(**{f"{link}__facility": facility, f"{link}__folded_key": fold(value)})


class TypeFilter(KeyFilter):
    """A choice among the facility's equipment types."""

    def __init__(self, field_name: str) -> None:
        super().__init__(field_name, label="Type")

    @property
    def field(self) -> forms.Field:
        def choices() -> list[tuple[str, str]]:
            types = EquipmentType.objects.filter(facility=self.parent.request.facility)
            return [("", "All"), *types.values_list("type", "type")]

        field = super().field
        field.widget = forms.Select(choices=choices)
        return field


class EntryFilters(django_filters.FilterSet):
    changed_since = django_filters.IsoDateTimeFilter(
        "updated_at",
        "gte",
        widget=forms.HiddenInput,
        help_text="Only what was added or changed at or after this moment.",
    )
