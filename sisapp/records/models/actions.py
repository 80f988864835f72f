"""Things that somebody has to do about a finding."""

from datetime import date
from typing import Self

from django.db import models

from sisapp.records.models.base import Record
from sisapp.records.models.failures import FailureReport
from sisapp.register.models import Sif, Tag


class ActionQuerySet(models.QuerySet["Action"]):
    def open(self, on: date) -> Self:
        """Raised by that day, and not yet closed."""
        return self.filter(voided=False, date__lte=on).exclude(closed__lte=on)

    def overdue(self, on: date) -> Self:
        return self.open(on).filter(due__lt=on)


class Action(Record):
    """`date` is the day on which it was raised."""

    RESOURCE = "actions"

    class Priority(models.TextChoices):
        HIGH = "high"
        MEDIUM = "medium"
        LOW = "low"

    class Origin(models.TextChoices):
        FAILURE = "failure", "A failure report"
        ALERT = "alert", "An alert"
        DOUBT = "doubt", "A doubt"
        RECOMMENDATION = "recommendation", "A recommendation"

    title = models.CharField("what to do", max_length=200)
    owner = models.CharField(
        max_length=150, blank=True, help_text="The user who is to do it, and is told by mail."
    )
    priority = models.CharField(max_length=6, choices=Priority, default=Priority.MEDIUM)
    due = models.DateField(help_text="The last day for doing it.")
    tag = models.ForeignKey(Tag, models.PROTECT, null=True, blank=True, related_name="actions")
    sif = models.ForeignKey(
        Sif, models.PROTECT, null=True, blank=True, related_name="actions", verbose_name="SIF"
    )
    failure = models.ForeignKey(
        FailureReport,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="actions",
        verbose_name="failure report",
    )
    origin = models.CharField("raised from", max_length=14, choices=Origin, blank=True)
    origin_reference = models.CharField(
        "which one",
        max_length=100,
        blank=True,
        help_text="The alert's number, the doubt's code or the follow-up report's reference.",
    )
    closed = models.DateField(null=True, blank=True)
    closing_note = models.TextField(
        max_length=2000, blank=True, help_text="What was done. It is required to close the action."
    )

    objects = ActionQuerySet.as_manager()
