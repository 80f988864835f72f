"""Tests that are put off to a later day."""

from datetime import date
from typing import Self

from django.db import models
from django.db.models import Exists, OuterRef, Q

from sisapp.records.models.approvals import ApprovedRecord
from sisapp.records.models.replacements import Replacement
from sisapp.records.models.tests import ProofTest
from sisapp.register.models import Tag


class DeferralQuerySet(models.QuerySet["Deferral"]):
    def with_done(self, on: date) -> Self:
        """Sets `done`: the test has been done since. A full test also serves as a partial one.

        A new unit starts as tested, so a replacement serves as both.
        """
        since = Q(voided=False, date__gte=OuterRef("date"), date__lte=on)
        own_or_parent = Q(tag=OuterRef("tag")) | Q(tag=OuterRef("tag__parent"))
        tests = ProofTest.objects.filter(
            Q(kind=ProofTest.Extent.FULL) | Q(kind=OuterRef("kind")),
            Q(tag=OuterRef("tag")) | Q(tag=OuterRef("tag__parent"), kind=ProofTest.Extent.FULL),
            since,
            leak_test=False,
        )
        replacements = Replacement.objects.filter(own_or_parent, since)
        return self.annotate(done=Exists(tests) | Exists(replacements))

    def awaiting_approval(self, on: date) -> Self:
        running = self.with_done(on).filter(done=False, date__lte=on, until__gte=on)
        return running.filter(voided=False).exclude(approved_at__date__lte=on)

    def approved(self, on: date) -> Self:
        """An approval counts from the day on which it was given, so it never tidies the past."""
        return self.filter(voided=False, approved_at__date__lte=on)


class Deferral(ApprovedRecord):
    """`date` is the day on which it was asked for. It covers the tag's next test after that."""

    RESOURCE = "deferrals"

    tag = models.ForeignKey(Tag, models.PROTECT, related_name="deferrals")
    kind = models.CharField(
        "test", max_length=7, choices=ProofTest.Extent, default=ProofTest.Extent.FULL
    )
    until = models.DateField("deferred until", help_text="The last day for doing the test.")
    reason = models.CharField(max_length=300)
    compensating_measure = models.CharField(max_length=300)

    objects = DeferralQuerySet.as_manager()
    done = False  # See `with_done`.

    @property
    def allowed_until(self) -> str:
        return str(self.until)
