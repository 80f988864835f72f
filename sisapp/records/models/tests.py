"""Proof tests and partial tests."""

from django.db import models

from sisapp.records.models import procedures
from sisapp.records.models.base import Record
from sisapp.register.models import Tag, limits

# A failed test whose tag works again. The tester must have seen the failure: a test that they took
# for a pass, and that only its response time shows to have failed, was not mended.
MENDED = models.Q(result="fail", as_left="pass")


class ProofTest(Record):
    RESOURCE = "tests"

    Extent = procedures.Extent

    class Result(models.TextChoices):
        PASS = "pass"
        FAIL = "fail"

    tag = models.ForeignKey(Tag, models.PROTECT, related_name="tests", db_index=False)
    kind = models.CharField(max_length=7, choices=Extent, default=Extent.FULL)
    result = models.CharField(
        max_length=4,
        choices=Result,
        blank=True,
        help_text="Required unless as found is given. It is fail if as found or as left is.",
    )
    as_found = models.CharField(
        max_length=4,
        choices=Result,
        blank=True,
        help_text="Before any repair or adjustment. A fail counts as one DU failure.",
    )
    as_left = models.CharField(
        max_length=4,
        choices=Result,
        blank=True,
        help_text="When the work ended. After a pass, the tag does not await repair.",
    )
    tester = models.CharField(max_length=200, blank=True)
    instruments = models.CharField(
        "instruments used", max_length=300, blank=True, help_text="With their serial numbers."
    )
    procedure = models.ForeignKey(
        procedures.Procedure, models.PROTECT, null=True, blank=True, related_name="tests"
    )
    procedure_version = models.PositiveIntegerField(
        null=True, blank=True, help_text="Blank: the version in force on the test's date."
    )
    readings = models.JSONField(
        null=True,
        blank=True,
        help_text='A list such as [{"step": 1, "as_found": "pass"}, {"step": 2, "as_found": 48, '
        '"as_left": 12}]. The readings set the results as found and as left.',
    )
    coverage = models.FloatField(
        "procedure's coverage", null=True, blank=True, validators=limits.SHARE
    )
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
            # Holds all that the status reads of every test.
            models.Index(
                fields=["facility", "kind", "tag", "date", "voided", "leak_test", "procedure"]
            ),
            models.Index(fields=["facility", "failed"]),
            # Most tests have no failure report. After an ANALYZE, SQLite takes the link's
            # own index for useless, and would read every test for each report.
            models.Index(
                fields=["failure"],
                condition=models.Q(failure__isnull=False),
                name="tests_of_report",
            ),
        ]

    @property
    def slow(self) -> bool:
        seconds, limit = self.response_seconds, self.limit_seconds
        return seconds is not None and limit is not None and seconds > limit

    @property
    def mended(self) -> bool:
        """As `MENDED`."""
        return self.result == self.Result.FAIL and self.as_left == self.Result.PASS

    @property
    def needs_report(self) -> bool:
        return self.failed and not self.voided
