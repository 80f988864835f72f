"""What happens to equipment in operation. A record is voided, never deleted."""

from datetime import date
from typing import Self

from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from sisapp.register.models import DetectionMethod, Entry, FailureMode, Sif, Tag, limits


class Record(Entry):
    KEY = "reference"

    reference = models.CharField(
        max_length=100, help_text="The notification or work order, by which it is known."
    )
    date = models.DateField()
    description = models.TextField(max_length=5000, blank=True)
    voided = models.BooleanField(default=False, help_text="A voided record counts for nothing.")
    void_reason = models.CharField(max_length=300, blank=True)

    class Meta(Entry.Meta):
        abstract = True
        ordering = ["-date", "-id"]
        indexes = [
            models.Index(fields=["facility", "date"]),
            models.Index(fields=["facility", "updated_at"]),
        ]


class FailureClass(models.TextChoices):
    DU = "DU", "DU: dangerous, undetected"
    DD = "DD", "DD: dangerous, detected"
    SU = "SU", "SU: safe, undetected"
    SD = "SD", "SD: safe, detected"
    NA = "NA", "NA: not a failure of the SIF"


class FailureQuerySet(models.QuerySet["FailureReport"]):
    def counted_du(self, on: date) -> Self:
        return self.filter(voided=False, counted_as=FailureClass.DU, date__lte=on)

    def unrepaired(self, on: date) -> Self:
        """Dangerous failures whose tag is still failed on that day.

        Where a report says nothing of repair, its failed test holds until a later one is passed.
        """
        tests = ProofTest.objects.filter(voided=False, date__lte=on)
        passed_since = tests.filter(
            Q(tag=OuterRef("tag")) | Q(tag=OuterRef("tag__parent")),
            kind=ProofTest.Extent.FULL,
            failed=False,
            date__gt=OuterRef("date"),
            leak_test=OuterRef("leak_test"),  # Neither a stroke nor a leak test proves the other.
        )
        still_failed = tests.filter(~Exists(passed_since), failure=OuterRef("pk"), failed=True)
        return self.filter(
            Q(awaiting_repair=True)
            | Q(repaired__gt=on)
            | Q(Exists(still_failed), awaiting_repair=None, repaired=None),
            counted_as__in=[FailureClass.DU, FailureClass.DD, ""],
            voided=False,
            date__lte=on,
        )


class FailureReport(Record):
    """`counted_as` is the class that counts: `classification` if set, else `suggested_class`."""

    RESOURCE = "failures"

    class Source(models.TextChoices):
        REPORTER = "reporter", "The reporter"
        TEST = "test", "A failed test"
        ENGINEER = "engineer", "An engineer"
        REVIEW = "review", "Review"

    class Cause(models.TextChoices):
        DESIGN = "design"
        INSTALLATION = "installation", "Fabrication or installation"
        OPERATION = "operation", "Operation or maintenance"
        MANAGEMENT = "management"
        WEAR = "wear"
        OTHER = "other"

    tag = models.ForeignKey(Tag, models.PROTECT, related_name="failures")
    failure_mode = models.ForeignKey(
        FailureMode, models.PROTECT, null=True, blank=True, db_index=False
    )
    detection = models.ForeignKey(
        DetectionMethod,
        models.PROTECT,
        null=True,
        blank=True,
        db_index=False,
        verbose_name="found by",
    )
    classification = models.CharField(
        "class given",
        max_length=2,
        choices=FailureClass,
        blank=True,
        help_text="Blank: the class that the mode and the way it was found suggest.",
    )
    awaiting_repair = models.BooleanField(
        null=True,
        blank=True,
        help_text="Blank: only after a failed test, until a later full test is passed.",
    )
    repaired = models.DateField(null=True, blank=True)
    cause = models.CharField(max_length=12, choices=Cause, blank=True)
    systematic = models.BooleanField(default=False)
    common_cause = models.BooleanField(default=False)

    suggested_class = models.CharField(max_length=2, choices=FailureClass, blank=True)
    counted_as = models.CharField(max_length=2, choices=FailureClass, blank=True)
    classified_by = models.CharField(max_length=8, choices=Source, blank=True)
    needs_review = models.BooleanField(default=True)
    review_note = models.TextField(
        "for the reviewer", blank=True, help_text="Why it needs a closer look, one reason a line."
    )
    review_reason = models.CharField("reviewer's reason", max_length=1000, blank=True)
    from_test = models.BooleanField(
        "raised by a test",
        default=False,
        help_text="It stands in until a report of the same tag and day arrives.",
    )
    # What senders have said before, such as "class NA". Saying it again reopens no review.
    heard = models.JSONField(default=list, editable=False)

    objects = FailureQuerySet.as_manager()

    class Meta(Record.Meta):
        indexes = [
            *Record.Meta.indexes,
            models.Index(fields=["facility", "counted_as", "date"]),
            models.Index(fields=["facility", "needs_review"]),
        ]

    @property
    def reviewed(self) -> bool:
        return self.classified_by == self.Source.REVIEW

    @property
    def decided(self) -> bool:
        """Whether an engineer has given the class, in review or in a file."""
        return self.reviewed or self.classified_by == self.Source.ENGINEER

    @property
    def is_du(self) -> bool:
        return self.counted_as == FailureClass.DU and not self.voided

    @property
    def impairs(self) -> bool:
        """Whether its tag counts as failed today."""
        return FailureReport.objects.unrepaired(timezone.localdate()).filter(pk=self.pk).exists()

    @property
    def needs_repair(self) -> bool:
        """As said in the report, whatever its class, or as its failed test shows."""
        return self.awaiting_repair or self.impairs

    def ask_review(self, note: str) -> None:
        """Put it in the review queue. Older notes than the last few are in the audit trail."""
        notes = [line for line in self.review_note.splitlines() if line != note]
        self.needs_review, self.review_note = True, "\n".join([*notes[-4:], note])

    def hold_as_du(self, source: Source) -> None:
        """Count it as DU until an engineer decides."""
        self.classification = self.counted_as = FailureClass.DU
        self.classified_by = source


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
        FailureReport,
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


class Outage(Record):
    """From `date` until `ended` the tag is out of service and gathers no service time."""

    RESOURCE = "outages"

    tag = models.ForeignKey(Tag, models.PROTECT, related_name="outages")
    ended = models.DateField(null=True, blank=True, help_text="The day it went back into service.")

    class Meta(Record.Meta):
        verbose_name = "out-of-service period"
