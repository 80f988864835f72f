"""Periods in which equipment is laid up."""

from django.db import models

from sisapp.records.models.base import Record
from sisapp.register.models import Tag


class Outage(Record):
    """From `date` until `ended` the tag is out of service and gathers no service time."""

    RESOURCE = "outages"

    tag = models.ForeignKey(Tag, models.PROTECT, related_name="outages")
    ended = models.DateField(null=True, blank=True, help_text="The day it went back into service.")

    class Meta(Record.Meta):
        verbose_name = "out-of-service period"
