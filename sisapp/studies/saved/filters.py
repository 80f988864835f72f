import django_filters

from sisapp.core.lists import Search
from sisapp.register.filters import EntryFilters, KeyFilter
from sisapp.studies.saved.techniques import TECHNIQUE_CHOICES


class StudyFilters(EntryFilters):
    search = Search("reference", "title")
    kind = django_filters.ChoiceFilter(
        choices=TECHNIQUE_CHOICES,
        label="Technique",
        empty_label="All",
    )
    sif = KeyFilter("sif", label="SIF")
    withdrawn = django_filters.BooleanFilter(label="Withdrawn")
