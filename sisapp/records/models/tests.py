"""Proof tests and partial tests."""

from django.db import models

from sisapp.records.models.base import Record
from sisapp.register.models import Tag, limits


class ProofTest(Record):
    RESOURCE = "tests"

    class Extent(models.TextChoices):
        FULL = "full"
        PARTIAL = "partial"

    class Result(models.TextChoices):
        PASS = "pass"
        FAIL = "fail"

    tag = models.ForeignKey(Tag, models.PROTECT, related_name="tests", db_index=False)
    kind = models.CharField(max_length=7, choices=Extent, default=Extent.FULL)
    result = models.CharField(max_length=4, choices=Result)
    response_seconds = models.FloatField(
        "response time (s)", null=True, blank=True, validators=limits.AMOUNT
    )
    leak_test = models.BooleanField(default=False, help_text="RNNP counts leak tests apart.")
    limit_seconds = models.FloatField(
        "response time limit (s)",
        null=True,
        blank=True,
        help_text="The tag's limit when the response time was recorded.",
    )
    failed = models.BooleanField(default=False, help_text="Its result is fail, or it was too slow.")
    failure = models.ForeignKey(
        "FailureReport",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="tests",
        verbose_name="failure report",
    )

    class Meta(Record.Meta):
        verbose_name = "test"
        indexes = [
            *Record.Meta.indexes,
            models.Index(fields=["tag", "kind", "date"]),
            # Holds all that the status and the achieved intervals read of every test.
            models.Index(fields=["facility", "tag", "kind", "date", "voided"]),
            models.Index(fields=["facility", "failed"]),
        ]

    @property
    def slow(self) -> bool:
        seconds, limit = self.response_seconds, self.limit_seconds
        return seconds is not None and limit is not None and seconds > limit

    @property
    def needs_report(self) -> bool:
        return self.failed and not self.voided
