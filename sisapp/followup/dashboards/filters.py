from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet

from sisapp.core.lists import SearchForm
from sisapp.followup.status.states import STANDINGS
from sisapp.register.filters import SifFilters

_CHOICES = [(code, look.words) for code, look in STANDINGS.items()]


class SifListFilters(SifFilters):
    state = django_filters.ChoiceFilter(choices=_CHOICES, method="by_standing", label="Status")

    def by_standing(self, sifs: QuerySet[Any], name: str, code: str) -> QuerySet[Any]:
        return sifs.filter(status__rank=list(STANDINGS).index(code))


class FacilityFilters(SearchForm):
    state = forms.ChoiceField(
        label="Has SIFs with the status", choices=[("", "Any"), *_CHOICES], required=False
    )
