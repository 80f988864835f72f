import django_filters

from sisapp.core.lists import Search


class ReportFilters(django_filters.FilterSet):
    search = Search("reference", "title", "issued_by")
