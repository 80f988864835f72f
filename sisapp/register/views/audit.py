"""Reading the audit trail."""

from django.http import HttpResponse
from django.urls import reverse

from sisapp.accounts.models import AuditEntry
from sisapp.core.lists import list_page
from sisapp.register.access import FacilityRequest, facility_page
from sisapp.register.filters import AuditFilters
from sisapp.register.tables import AuditTable


@facility_page()
def audit_trail(request: FacilityRequest) -> HttpResponse:
    return list_page(
        request,
        title="Audit trail",
        rows=AuditEntry.objects.filter(facility=request.facility.code),
        table=AuditTable,
        filters=AuditFilters,
        empty="Every change in this facility will be listed here.",
        context={
            "intro": "Every change, and who made it. Nobody can alter this list in sisapp.",
            "actions": [
                ("Check for alterations", reverse("audit-verify", args=[request.facility.code]))
            ],
        },
    )
