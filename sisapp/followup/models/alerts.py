from django.db import models
from django.urls import reverse
from django.utils import timezone

from sisapp.followup.status.states import DISPUTED, ON_PAPER, STANDINGS
from sisapp.register.models import Facility


class Alert(models.Model):
    """Something that happened. While its cause stands, the same alert is not raised again."""

    class Topic(models.TextChoices):
        SIF_LOST = "sif_lost", "SIF off target"
        SIF_REGAINED = "sif_regained", "SIF back on target"
        SIF_EDITED = "sif_edited", "SIF improved by an edit"
        SETTINGS = "settings", "SIFs improved by a setting"
        POPULATION = "population", "Many failures"
        REPEAT = "repeat", "Repeated failure"
        BYPASS = "bypass", "Bypass expired"
        PERMIT = "permit", "Bypass without a permit"

    LOOKS = {
        Topic.SIF_LOST: ("bad", "sifs-detail"),
        Topic.SIF_REGAINED: ("good", "sifs-detail"),
        Topic.SIF_EDITED: ("warn", "sifs-detail"),
        Topic.SETTINGS: ("warn", "facility"),
        Topic.POPULATION: ("warn", "populations-detail"),
        Topic.REPEAT: ("warn", "tags-detail"),
        Topic.BYPASS: ("bad", "bypasses-detail"),
        Topic.PERMIT: ("warn", "bypasses-detail"),
    }

    EVENTS = (Topic.SIF_REGAINED, Topic.SIF_EDITED, Topic.SETTINGS)
    """These have no cause that stands, so they end as they are raised."""
    SETTLED = "settled"
    """The occasion of a SIF that is back on target because its doubts were settled."""

    facility = models.ForeignKey(Facility, models.PROTECT, db_index=False)
    number = models.PositiveIntegerField()
    kind = models.CharField(max_length=15, choices=Topic)
    subject = models.CharField(max_length=100, help_text="The SIF, type, tag or bypass.")
    occasion = models.CharField(max_length=100, blank=True)
    message = models.TextField()
    raised_at = models.DateTimeField(default=timezone.now)
    ended_at = models.DateTimeField(null=True, help_text="When its cause went away.")
    acknowledged_by = models.CharField(max_length=150, blank=True)
    acknowledged_at = models.DateTimeField(null=True)
    note = models.CharField(max_length=500, blank=True)

    class Meta:
        ordering = ["-number"]
        constraints = [
            models.UniqueConstraint("facility", "number", name="alert_number"),
            models.UniqueConstraint(
                *("facility", "kind", "subject", "occasion"),
                condition=models.Q(ended_at=None),
                name="one_alert_while_its_cause_stands",
            ),
        ]

    def __str__(self) -> str:
        return str(self.number)

    @property
    def badge(self) -> tuple[str, str]:
        """A SIF's alert has the colour and words of the state that it is about."""
        if (self.kind, self.occasion) == (self.Topic.SIF_REGAINED, self.SETTLED):
            return "info", "Doubt settled"
        about_state = self.kind == self.Topic.SIF_LOST or self.occasion in (ON_PAPER, DISPUTED)
        if about_state and self.occasion in STANDINGS:
            return STANDINGS[self.occasion].badge
        return self.LOOKS[self.Topic(self.kind)][0], self.get_kind_display()

    @property
    def subject_url(self) -> str:
        route = self.LOOKS[self.Topic(self.kind)][1]
        if self.kind == self.Topic.SETTINGS:
            return self.facility.get_absolute_url()
        return reverse(route, args=[self.facility.code, self.subject])


class AlertMail(models.Model):
    """An outbox: a message is saved with its alerts, and stays until a mail server takes it."""

    recipient = models.EmailField()
    subject = models.CharField(max_length=300)
    body = models.TextField()
    created_at = models.DateTimeField(default=timezone.now)
    next_try = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return self.subject
