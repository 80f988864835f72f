"""The stored status. All of it can be computed again from the register and the records."""

import zlib
from collections.abc import Mapping, Sequence
from datetime import date
from functools import cache, cached_property
from typing import Self

import msgspec
from django.db import models
from django.utils import timezone

from calc.followup.rates import Estimate
from sisapp import __version__
from sisapp.core.shapes import from_json
from sisapp.followup.status import shapes
from sisapp.followup.status.states import DISPUTED, STANDINGS, STATE_CHOICES
from sisapp.register.models import Facility, Sif, Tag


@cache
def status_version() -> str:
    """The release, and a checksum of the stored shapes. A status stored by another is not read."""
    schema = msgspec.json.schema(tuple[shapes.Counts, shapes.Stored, shapes.SifStatus])
    return f"{__version__}+{zlib.crc32(msgspec.json.encode(schema)):08x}"


class FacilityStatus(models.Model):
    """Get one from `status.services`, which never hands out a row of another `status_version`."""

    facility = models.OneToOneField(
        Facility, models.CASCADE, primary_key=True, related_name="status"
    )
    revision = models.PositiveBigIntegerField()
    as_of = models.DateField()
    version = models.CharField(max_length=30)
    computed_at = models.DateTimeField()
    # The counts are apart from the rest so that the list of facilities reads little.
    counts_data = models.JSONField()
    data = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"{self.facility} at data version {self.revision}"

    @property
    def stale(self) -> bool:
        """Whether the data, the day or the software has moved on since."""
        return (
            self.revision < self.facility.revision
            or self.as_of != timezone.localdate()
            or self.version != status_version()
        )

    @cached_property
    def counts(self) -> shapes.Counts:
        return from_json(self.counts_data, shapes.Counts)

    @cached_property
    def stored(self) -> shapes.Stored:
        return from_json(self.data, shapes.Stored)

    @property
    def populations(self) -> Sequence[shapes.Population]:
        return self.stored.populations

    @property
    def estimates(self) -> Mapping[str, Estimate]:
        return self.stored.estimates

    @property
    def repeat_failures(self) -> Sequence[shapes.FailurePattern]:
        return self.stored.repeat_failures

    @property
    def common_causes(self) -> Sequence[shapes.FailurePattern]:
        return self.stored.common_causes

    @property
    def history(self) -> shapes.History:
        return self.stored.history


class SifStatus(models.Model):
    """A SIF that is followed up. The columns repeat `data`, for sorting and filtering.

    `value` is the current PFDavg, or PFH in high demand.
    """

    sif = models.OneToOneField(Sif, models.CASCADE, primary_key=True, related_name="status")
    facility = models.ForeignKey(Facility, models.CASCADE, related_name="sif_statuses")
    state = models.CharField(max_length=10, choices=STATE_CHOICES)
    evidence = models.CharField(max_length=10, default="assumed")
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

    @property
    def disputed(self) -> bool:
        return list(STANDINGS)[self.rank] == DISPUTED

    @cached_property
    def entry(self) -> shapes.SifStatus:
        return from_json(self.data, shapes.SifStatus)


class DueTestQuerySet(models.QuerySet["DueTest"]):
    def overdue(self, on: date) -> Self:
        return self.filter(due__lt=on).exclude(deferred_to__gte=on)

    def deferred(self, on: date) -> Self:
        return self.filter(deferred_to__gte=on)

    def never_tested(self) -> Self:
        return self.filter(last=None)


class DueTest(models.Model):
    """The next full or partial test of a tag in service. With none on record, `last` is None."""

    facility = models.ForeignKey(Facility, models.CASCADE, related_name="due_tests", db_index=False)
    tag = models.ForeignKey(Tag, models.CASCADE, related_name="due_tests", db_index=False)
    kind = models.CharField(max_length=7, choices=[("full", "Full"), ("partial", "Partial")])
    interval_months = models.FloatField()
    last = models.DateField(null=True)
    due = models.DateField(null=True)
    deferred_to = models.DateField(null=True, help_text="The later day that a deferral allows.")
    # Both are set only for a full test, and are what the tag's SIFs are judged by.
    gaps = models.JSONField(default=list, help_text="The days between its last full tests.")
    late = models.BooleanField(default=False, help_text="In its full or its partial tests.")
    checksum = models.BigIntegerField(default=0, help_text="Of all the other values.")

    objects = DueTestQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["tag", "kind"], name="one_next_test")]
        indexes = [models.Index(fields=["facility", "kind", "due"])]

    def __str__(self) -> str:
        return f"{self.kind} test of {self.tag}"
