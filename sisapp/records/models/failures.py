"""Failure reports, and the class that each counts as."""

from datetime import date
from enum import StrEnum
from typing import Self

from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from sisapp.records.models.base import Record
from sisapp.records.models.replacements import Replacement, type_on
from sisapp.records.models.tests import MENDED, ProofTest
from sisapp.register.models import DetectionMethod, EquipmentType, FailureMode, Tag

MOVE_ASKED = "asked to move it to"  # In a review note, for as long as the request is open.


class FailureClass(models.TextChoices):
    DU = "DU", "DU: dangerous, undetected"
    DD = "DD", "DD: dangerous, detected"
    SU = "SU", "SU: safe, undetected"
    SD = "SD", "SD: safe, detected"
    NA = "NA", "NA: not a failure of the SIF"


class Heard(StrEnum):
    """What a failure report remembers, so that a row that is sent again reopens no review.

    The codes are stored, so they never change.
    """

    CLASS = "class"  # A sender gave this class.
    DECISION = "decision"  # An engineer decided this class in a row.
    REPLACED_MODE = "mode"  # Review replaced this mode, which a sender may still hold.
    MOVE = "move"  # A sender asked to move the report to this tag and day.
    VOID = "void"  # A sender asked to void the report.
    RESTORED = "restored"  # An engineer restored the report.

    def stored(self, value: object) -> str:
        """The code, and after a space what it is about, if any."""
        return f"{self} {value}".strip()


class FailureQuerySet(models.QuerySet["FailureReport"]):
    def counted_du(self, on: date) -> Self:
        return self.filter(voided=False, counted_as=FailureClass.DU, date__lte=on)

    def on_units_in_place(self, on: date) -> Self:
        return self.filter(~_replaced_by(on))

    def unrepaired(self, on: date) -> Self:
        """Dangerous failures whose tag is still failed on that day.

        Where a report says nothing of repair, its failed test holds until a later one is passed.
        A test that passed as left counts as passed here. A replacement ends every wait.
        """
        tests = ProofTest.objects.filter(voided=False, date__lte=on)
        passed_since = tests.filter(
            Q(tag=OuterRef("tag")) | Q(tag=OuterRef("tag__parent")),
            Q(failed=False) | MENDED,
            kind=ProofTest.Extent.FULL,
            date__gt=OuterRef("date"),
            leak_test=OuterRef("leak_test"),  # Neither a stroke nor a leak test proves the other.
        )
        still_failed = tests.filter(
            ~Exists(passed_since), ~MENDED, failure=OuterRef("pk"), failed=True
        )
        return self.filter(
            ~_replaced_by(on),
            Q(awaiting_repair=True)
            | Q(repaired__gt=on)
            | Q(Exists(still_failed), awaiting_repair=None, repaired=None),
            counted_as__in=[FailureClass.DU, FailureClass.DD, ""],
            voided=False,
            date__lte=on,
        )

    def waiting_for_repair(self, on: date) -> Self:
        """As said in the report, whatever its class, or as its failed test shows."""
        said = Q(~_replaced_by(on), awaiting_repair=True)
        return self.filter(said | Q(pk__in=self.unrepaired(on).values("pk")))


def _replaced_by(on: date) -> Exists:
    """Whether a report's unit has been taken out."""
    replacements = Replacement.objects.filter(tag=OuterRef("tag"), voided=False)
    return Exists(replacements.filter(date__gte=OuterRef("date"), date__lte=on))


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
    heard = models.JSONField(default=list, editable=False)  # Use it through `Heard`'s codes.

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
        own = FailureReport.objects.filter(pk=self.pk)
        return own.waiting_for_repair(timezone.localdate()).exists()

    @property
    def unit_type(self) -> EquipmentType:
        """Its population. After a replacement, the tag may hold another type."""
        return type_on(self.tag, self.date)

    @property
    def asked_tag_id(self) -> int | None:
        """The other tag to which a sender has asked to move it, until an engineer decides."""
        if not (self.needs_review and MOVE_ASKED in self.review_note and self.moves_asked):
            return None
        tag_id = int(self.moves_asked[-1].split()[1])
        return None if tag_id == self.tag_id else tag_id

    @property
    def moves_asked(self) -> list[str]:
        return [stored for stored in self.heard if stored.startswith(Heard.MOVE)]

    def has_heard(self, code: Heard, value: object = "") -> bool:
        return code.stored(value) in self.heard

    def hear(self, code: Heard, value: object = "") -> bool:
        """Remember what was said. True only the first time."""
        if self.has_heard(code, value):
            return False
        self.heard = [*self.heard, code.stored(value)]  # A draft shares the list with its old copy.
        return True

    def forget(self, code: Heard, value: object) -> None:
        self.heard = [stored for stored in self.heard if stored != code.stored(value)]

    def ask_review(self, note: str) -> None:
        """Put it in the review queue. Older notes than the last few are in the audit trail."""
        notes = [line for line in self.review_note.splitlines() if line != note]
        self.needs_review, self.review_note = True, "\n".join([*notes[-4:], note])

    def hold_as_du(self, source: Source) -> None:
        """Count it as DU until an engineer decides."""
        self.classification = self.counted_as = FailureClass.DU
        self.classified_by = source
