from django.db import models
from django.utils import timezone

from sisapp.register.models import EquipmentType


class ClosedPeriod(models.Model):
    """The end of an observation period.

    The calculation reads only `end`. The figures are the period's own as they were at closing, so
    that a late report shows as a change.
    """

    type = models.ForeignKey(EquipmentType, models.PROTECT, related_name="closed_periods")
    end = models.DateField(help_text="A failure on this day counts in the period.")
    closed_by = models.CharField(max_length=150)
    closed_at = models.DateTimeField(default=timezone.now)
    service_hours = models.FloatField()
    du_failures = models.PositiveIntegerField()
    lambda_updated = models.FloatField()

    class Meta:
        ordering = ["end"]
        constraints = [models.UniqueConstraint("type", "end", name="one_closing_a_day")]

    def __str__(self) -> str:
        return f"{self.type} to {self.end}"
