"""Reading the audit trail."""

import django_filters
import django_tables2 as tables
from django.db.models import QuerySet
from django.http import HttpResponse
from django.template.loader import render_to_string

from sisapp.accounts.models import AuditEntry
from sisapp.core import formats
from sisapp.core.lists import Day, Search, list_page
from sisapp.core.tables import Key, Table
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.models import Entry


def history_of(entry: Entry) -> QuerySet[AuditEntry]:
    """For `parts/history.html`."""
    return AuditEntry.objects.filter(facility=entry.facility.code, kind=entry.KIND, key=str(entry))


class AuditFilters(django_filters.FilterSet):
    search = Search("key", "actor")
    kind = django_filters.CharFilter(label="Kind")
    key = django_filters.CharFilter(label="Key")
    date_from = Day("at__date", "gte", "From")
    date_to = Day("at__date", "lte", "To")


class AuditTable(Table):
    at = Key("When", order_by="id")
    actor = tables.Column("Who")
    source = tables.Column("Through")
    action = tables.Column("Did")
    kind = tables.Column()
    key = tables.Column()
    changes = tables.Column(orderable=False, empty_values=(), attrs={"td": {"class": "prose"}})
    secondary = ("source", "kind")

    def render_changes(self, record: AuditEntry) -> str:
        return render_to_string("parts/changes.html", {"entry": record})

    def value_changes(self, record: AuditEntry) -> str:
        changes = [f"{n}: {formats.plain(a)} → {formats.plain(b)}" for n, a, b in record.changes]
        return "; ".join(filter(None, [record.reason, *changes]))


@facility_page()
def audit_trail(request: FacilityRequest) -> HttpResponse:
    return list_page(
        request,
        title="Audit trail",
        rows=AuditEntry.objects.filter(facility=request.facility.code),
        table=AuditTable,
        filters=AuditFilters,
        empty="Every change in this facility will be listed here.",
        context={"intro": "Every change, with who made it. Nobody can alter this list."},
    )
