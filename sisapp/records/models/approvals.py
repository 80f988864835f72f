"""What a record holds when a second person has to approve it."""

from datetime import date

from django.db import models
from django.utils import timezone

from sisapp.records.models.base import Record


class ApprovedRecord(Record):
    """Only `ApprovedResource` sets these fields. No row can."""

    # Everybody who has written or changed its terms, since none of them may approve it.
    authors = models.JSONField(default=list, editable=False)
    approved_by = models.CharField(max_length=150, blank=True)
    approved_at = models.DateTimeField(null=True, blank=True)

    class Meta(Record.Meta):
        abstract = True

    def approved_as_of(self, day: date) -> bool:
        return self.approved_at is not None and timezone.localdate(self.approved_at) <= day
