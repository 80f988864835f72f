import django_filters

from sisapp.core.lists import Search
from sisapp.register.filters import AuditFilters


class UserFilters(django_filters.FilterSet):
    search = Search("username", "first_name", "last_name", "email")


class SiteAuditFilters(AuditFilters):
    facility = django_filters.CharFilter(label="Facility", lookup_expr="iexact")
