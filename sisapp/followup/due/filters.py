from typing import Any

import django_filters
from django.db.models import QuerySet

from sisapp.core.lists import Search
from sisapp.followup.due.services import STATES, in_state
from sisapp.records.models import ProofTest
from sisapp.register.filters import KeyFilter, TypeFilter


class DueFilters(django_filters.FilterSet):
    search = Search("tag__tag", "tag__description")
    sif = KeyFilter("tag__sifs", label="SIF")
    type = TypeFilter("tag__type")
    kind = django_filters.ChoiceFilter(choices=ProofTest.Extent.choices, label="Kind")
    state = django_filters.ChoiceFilter(
        choices=[*STATES.items()], method="by_state", label="Status"
    )

    def by_state(self, tests: QuerySet[Any], name: str, state: str) -> QuerySet[Any]:
        return tests.filter(in_state(state))
