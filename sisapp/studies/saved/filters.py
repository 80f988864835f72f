import django_filters

from sisapp.core.lists import Search
from sisapp.register.filters import EntryFilters, KeyFilter
from sisapp.studies.models import technique_choices


class StudyFilters(EntryFilters):
    search = Search("reference", "title")
    kind = django_filters.ChoiceFilter(
        choices=technique_choices,
        label="Technique",
        empty_label="All",
    )
    sif = KeyFilter("sif", label="SIF")
    withdrawn = django_filters.BooleanFilter(label="Withdrawn")
