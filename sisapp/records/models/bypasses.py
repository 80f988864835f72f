"""Tags that are blocked or overridden."""

from datetime import date
from typing import Self

from django.db import models
from django.db.models import Q

from sisapp.records.models.base import Record
from sisapp.register.models import Tag


class BypassQuerySet(models.QuerySet["Bypass"]):
    def active(self, on: date) -> Self:
        """A bypass that has expired is still in place until somebody ends it."""
        return self.filter(Q(ended=None) | Q(ended__gt=on), voided=False, date__lte=on)


class Bypass(Record):
    RESOURCE = "bypasses"

    tag = models.ForeignKey(Tag, models.PROTECT, related_name="bypasses")
    reason = models.CharField(max_length=300)
    compensating_measure = models.CharField(max_length=300)
    expires = models.DateField(help_text="The last day for which it is allowed.")
    ended = models.DateField(null=True, blank=True, help_text="The day it was taken off.")

    objects = BypassQuerySet.as_manager()

    class Meta(Record.Meta):
        verbose_name_plural = "bypasses"
