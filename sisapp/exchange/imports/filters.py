"""The filters of the list of imports, on its page and in the API."""

import django_filters

from sisapp.core.lists import Day, Search


class ImportFilters(django_filters.FilterSet):
    search = Search("name", "imported_by")
    date_from = Day("imported_at__date", "gte", "From")
    date_to = Day("imported_at__date", "lte", "To")
