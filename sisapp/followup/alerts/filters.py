import django_filters

from sisapp.core.lists import Search
from sisapp.followup.models.alerts import Alert


class AlertFilters(django_filters.FilterSet):
    search = Search("message", "note")
    kind = django_filters.ChoiceFilter(choices=Alert.Topic.choices, label="Kind")


class AlertAPIFilters(AlertFilters):
    open = django_filters.BooleanFilter("acknowledged_at", "isnull", label="Not acknowledged")
