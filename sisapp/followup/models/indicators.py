from django.db import models

from sisapp.register.models import Facility


class IndicatorTarget(models.Model):
    facility = models.ForeignKey(Facility, models.PROTECT, related_name="indicator_targets")
    indicator = models.CharField(max_length=30)
    value = models.FloatField()

    class Meta:
        constraints = [models.UniqueConstraint("facility", "indicator", name="one_target_each")]

    def __str__(self) -> str:
        return f"{self.indicator}: {self.value:g}"


class IndicatorCache(models.Model):
    """A facility's indicators, which can all be worked out again from its records."""

    facility = models.OneToOneField(
        Facility, models.CASCADE, primary_key=True, related_name="indicator_cache"
    )
    version = models.CharField(max_length=30)
    data = models.JSONField()

    def __str__(self) -> str:
        return f"Indicators of {self.facility}"
