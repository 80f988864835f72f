"""Filters that lists and the API have in common. They name things by key, never by id."""

import re
from datetime import UTC, datetime, timedelta
from typing import Any

import django_filters
from django import forms
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.text import capfirst
from django_filters.utils import get_model_field

from sisapp.accounts.models import Role
from sisapp.accounts.services.trail import last_restore
from sisapp.core.lists import Day, Search
from sisapp.register.models import EquipmentType, IntervalChange

OTHER_SUBJECTS = {
    "alerts": "alert",
    "attachments": "attachment",
    "facility": "facility",
    "imports": "import",
    "mapping": "own codes and headings",
    "members": "member",
    "reports": "follow-up report",
    "revisions": "revision",
    "tokens": "API token",
}
SITE_SUBJECTS = {"backups": "backup", "catalogue": "catalogue", "users": "account"}


class KeyFilter(django_filters.CharFilter):
    """Rows that link to the entry with this key."""

    def filter(self, qs: QuerySet[Any], value: str) -> QuerySet[Any]:
        if not value:
            return qs
        # Naming the facility again lets the database use its index of keys.
        facility = self.parent.request.facility
        link = self.field_name
        key = get_model_field(qs.model, link).related_model.key_now(facility, value)
        return qs.filter(**{f"{link}__facility": facility, f"{link}__folded_key": key})


class OwnKey(django_filters.CharFilter):
    """The one entry with this key, for the API. Pages hide it, since they have a search box."""

    def __init__(self) -> None:
        super().__init__(widget=forms.HiddenInput)

    def filter(self, qs: QuerySet[Any], value: str) -> QuerySet[Any]:
        if not value:
            return qs
        return qs.filter(folded_key=qs.model.key_now(self.parent.request.facility, value))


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
        field.widget = forms.Select(choices=choices)  # type: ignore[arg-type]
        return field


class MomentField(django_filters.fields.IsoDateTimeField):
    def to_python(self, value: Any) -> datetime | None:
        if isinstance(value, str):  # An unescaped + in an address arrives as a space.
            value = re.sub(r"(T[\d:.]+) (\d\d:?\d\d)$", r"\1+\2", value)
        if (moment := super().to_python(value)) is None:
            return None
        if not 1900 <= moment.year < 9000:
            raise forms.ValidationError(f"The year {moment.year} cannot be right.")
        return moment.astimezone(UTC)  # PostgreSQL refuses an offset of 16 hours or more.


class ChangedSince(django_filters.IsoDateTimeFilter):
    field_class = MomentField

    def __init__(self) -> None:
        super().__init__(
            "updated_at",
            "gte",
            widget=forms.HiddenInput,
            help_text="Only what was added or changed at or after this moment. "
            "Send the last answer's `next_changed_since` to miss nothing. "
            "If the site was restored from a backup since, you get everything.",
        )

    def filter(self, qs: QuerySet[Any], value: datetime | None) -> QuerySet[Any]:
        # A restore takes rows back to how they were, with their old times.
        if not value or ((restored := last_restore()) and restored >= value):
            return qs
        return self.changed(qs, value)

    def changed(self, qs: QuerySet[Any], value: datetime) -> QuerySet[Any]:
        return qs.filter(updated_at__gte=value)


class TagsChangedSince(ChangedSince):
    """A tag also changes with its parent, and at the midnight when a dated change takes effect."""

    def changed(self, qs: QuerySet[Any], value: datetime) -> QuerySet[Any]:
        first = timezone.localdate(value - timedelta(microseconds=1)) + timedelta(days=1)
        days = first, timezone.localdate()
        revised = IntervalChange.objects.filter(effective__range=days).values("tag")
        return qs.filter(
            Q(updated_at__gte=value)
            | Q(parent__updated_at__gte=value)
            | Q(pk__in=revised)
            | Q(parent__in=revised)
        )


class EntryFilters(django_filters.FilterSet):
    changed_since = ChangedSince()


class TypeFilters(EntryFilters):
    type = OwnKey()
    search = Search("type", "group__name", "manufacturer", "model")


class TagFilters(EntryFilters):
    changed_since = TagsChangedSince()
    tag = OwnKey()
    search = Search("tag", "description", "external_id", "area", "serial")
    type = TypeFilter("type")
    sif = KeyFilter("sifs", label="SIF")
    area = django_filters.CharFilter(lookup_expr="iexact", label="Area")
    removed = django_filters.BooleanFilter("removed", "isnull", exclude=True, label="Removed")


class SifFilters(EntryFilters):
    sif = OwnKey()
    search = Search("sif", "name", "system")
    tag = KeyFilter("tags", label="Tag")


def subjects() -> dict[str, str]:
    """The words for what an audit row can be about, by its `kind`."""
    from sisapp.register.resources import RESOURCES  # The resources import this module.

    singulars = {name: resource.singular for name, resource in RESOURCES.items()}
    return singulars | OTHER_SUBJECTS | SITE_SUBJECTS


class SubjectFilter(django_filters.CharFilter):
    """A choice among those subjects. A facility's own trail has none of the site's."""

    @property
    def field(self) -> forms.Field:
        def choices() -> list[tuple[str, str]]:
            absent = SITE_SUBJECTS if hasattr(self.parent.request, "facility") else {}
            words = [(name, capfirst(x)) for name, x in subjects().items() if name not in absent]
            return [("", "All"), *sorted(words, key=lambda choice: choice[1].lower())]

        field = super().field
        field.widget = forms.Select(choices=choices)  # type: ignore[arg-type]
        return field


class AuditFilters(django_filters.FilterSet):
    search = Search("key", "actor")
    kind = SubjectFilter(label="What")
    key = django_filters.CharFilter(label="Name")
    date_from = Day("at__date", "gte", "From")
    date_to = Day("at__date", "lte", "To")


class MemberFilters(django_filters.FilterSet):
    search = Search("user__username", "user__first_name", "user__last_name", "user__email")
    role = django_filters.ChoiceFilter(label="Role", choices=Role.choices)


class TokenFilters(django_filters.FilterSet):
    search = Search("prefix", "label", "user__username")
