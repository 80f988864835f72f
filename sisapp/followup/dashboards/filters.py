import django_filters

from calc.followup import STATES
from sisapp.register.filters import SifFilters


class SifListFilters(SifFilters):
    state = django_filters.ChoiceFilter("status__state", choices=[*STATES.items()], label="Status")
