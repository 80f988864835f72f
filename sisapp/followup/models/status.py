"""The stored status. All of it can be computed again from the register and the records."""

from datetime import date
from typing import Self

from django.db import models
from django.utils import timezone

from calc.followup import STATES
from sisapp import __version__
from sisapp.register.models import Facility, Sif, Tag


class FacilityStatus(models.Model):
    facility = models.OneToOneField(
        Facility, models.CASCADE, primary_key=True, related_name="status"
    )
    revision = models.PositiveBigIntegerField()
    as_of = models.DateField()
    version = models.CharField(max_length=30)
    computed_at = models.DateTimeField()
    # The next four are the parts of the status JSON that have the same names.
    counts = models.JSONField()
    populations = models.JSONField()
    repeat_failures = models.JSONField()
    common_causes = models.JSONField()
    # {"days": [...], "types": {type: {"lambda_in_use": [...], "service_hours": [...], ...}}}
    history = models.JSONField()

    def __str__(self) -> str:
        return f"{self.facility} at revision {self.revision}"

    @property
    def stale(self) -> bool:
        """Whether the data, the day or the software has moved on since."""
        return (
            self.revision < self.facility.revision
            or self.as_of != timezone.localdate()
            or self.version != __version__
        )


class SifStatus(models.Model):
    """A SIF that is followed up. The columns repeat `data`, for sorting and filtering.

    `value` is the current PFDavg, or PFH in high demand.
    """

    sif = models.OneToOneField(Sif, models.CASCADE, primary_key=True, related_name="status")
    facility = models.ForeignKey(Facility, models.CASCADE, related_name="sif_statuses")
    state = models.CharField(max_length=10, choices=list(STATES.items()))
    rank = models.PositiveSmallIntegerField(help_text="Of the state: 0 is worst.")
    limit = models.FloatField(null=True)
    value = models.FloatField(null=True)
    share_of_limit = models.FloatField(null=True)
    design_value = models.FloatField(null=True)
    proposed_value = models.FloatField(null=True)
    met = models.BooleanField()
    proposed_met = models.BooleanField()
    sil_achieved = models.PositiveSmallIntegerField()
    probability_met = models.FloatField(null=True)
    pfd_today = models.FloatField(null=True)
    data = models.JSONField(help_text="The SIF's entry in the status JSON.")

    class Meta:
        ordering = ["rank", "-share_of_limit", "sif_id"]

    def __str__(self) -> str:
        return f"{self.sif}: {self.state}"


class DueTestQuerySet(models.QuerySet["DueTest"]):
    def overdue(self, on: date) -> Self:
        return self.filter(due__lt=on)

    def never_tested(self) -> Self:
        return self.filter(due=None)


class DueTest(models.Model):
    """The next full or partial test of a tag in service. With no test on record, `due` is None."""

    facility = models.ForeignKey(Facility, models.CASCADE, related_name="due_tests", db_index=False)
    tag = models.ForeignKey(Tag, models.CASCADE, related_name="due_tests", db_index=False)
    kind = models.CharField(max_length=7, choices=[("full", "Full"), ("partial", "Partial")])
    interval_months = models.FloatField()
    last = models.DateField(null=True)
    due = models.DateField(null=True)

    objects = DueTestQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["tag", "kind"], name="one_next_test")]
        indexes = [models.Index(fields=["facility", "kind", "due"])]

    def __str__(self) -> str:
        return f"{self.kind} test of {self.tag}"
