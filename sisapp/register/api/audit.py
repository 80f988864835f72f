"""The audit trail in the API."""

from django.db.models import QuerySet
from rest_framework import generics, serializers

from sisapp.accounts.models import AuditEntry
from sisapp.register.access import FacilityAPIView
from sisapp.register.filters import AuditFilters


class AuditSerializer(serializers.ModelSerializer[AuditEntry]):
    class Meta:
        model = AuditEntry
        fields = [
            "at",
            "actor",
            "source",
            "action",
            "kind",
            "key",
            "before",
            "after",
            "reason",
            "hash",
        ]


class AuditList(FacilityAPIView, generics.ListAPIView[AuditEntry]):
    """Who changed what, newest first."""

    serializer_class = AuditSerializer
    filterset_class = AuditFilters
    queryset = AuditEntry.objects.none()

    def get_queryset(self) -> QuerySet[AuditEntry]:
        return AuditEntry.objects.filter(facility=self.facility.code)
