"""Real demands on a SIF, and spurious trips."""

from django.db import models

from sisapp.records.models.base import Record
from sisapp.records.models.tests import ProofTest
from sisapp.register.models import Sif, limits


class Demand(Record):
    RESOURCE = "demands"

    class Nature(models.TextChoices):
        DEMAND = "demand", "Real demand"
        SPURIOUS = "spurious", "Spurious trip"

    class Result(models.TextChoices):
        PASS = "pass", "Reached the safe state"
        FAIL = "fail", "Failed"

    sif = models.ForeignKey(Sif, models.PROTECT, related_name="demands", verbose_name="SIF")
    kind = models.CharField(max_length=8, choices=Nature, default=Nature.DEMAND)
    result = models.CharField(max_length=4, choices=Result, default=Result.PASS)
    response_seconds = models.FloatField(
        "response time (s)", null=True, blank=True, validators=limits.AMOUNT
    )
    cause = models.CharField(max_length=300, blank=True, help_text="Why the SIF had to act.")
    acted_tags = models.JSONField(
        "tags that acted", default=list, blank=True, help_text="A list of tags that did their job."
    )
    failed_tags = models.JSONField(
        "tags that failed",
        default=list,
        blank=True,
        help_text="A list of tags that did not act, or that caused a spurious trip.",
    )
    credited_by = models.CharField("credited as a partial test by", max_length=150, blank=True)
    credited_tests = models.ManyToManyField(ProofTest, related_name="demands", editable=False)

    @property
    def is_failed_demand(self) -> bool:
        """A real demand in which the SIF did not act, or acted too slowly."""
        real = self.kind == self.Nature.DEMAND
        return real and (self.result == self.Result.FAIL or self.slow) and not self.voided

    @property
    def slow(self) -> bool:
        seconds, limit = self.response_seconds, self.sif.max_response_seconds
        return seconds is not None and limit is not None and seconds > limit
