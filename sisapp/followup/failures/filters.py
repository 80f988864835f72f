import django_filters

from sisapp.core.lists import Search
from sisapp.register.filters import TypeFilter


class BadActorFilters(django_filters.FilterSet):
    search = Search("tag__tag", "tag__description")
    type = TypeFilter("tag__type")
