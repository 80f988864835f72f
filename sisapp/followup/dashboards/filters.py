import django_filters

from sisapp.followup.status.states import STATE_CHOICES
from sisapp.register.filters import SifFilters


class SifListFilters(SifFilters):
    state = django_filters.ChoiceFilter("status__state", choices=STATE_CHOICES, label="Status")
