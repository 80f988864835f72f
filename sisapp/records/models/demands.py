"""Real demands on a SIF, and spurious trips."""

from django.db import models

from sisapp.records.models.base import Record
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
