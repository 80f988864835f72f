import django_filters

from sisapp.core.lists import Search
from sisapp.followup.models.revisions import Revision


class RevisionFilters(django_filters.FilterSet):
    search = Search("reference", "title", "author")
    state = django_filters.ChoiceFilter(choices=Revision.State.choices, label="Status")
