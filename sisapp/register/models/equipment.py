from collections.abc import Collection
from datetime import date
from typing import Self

from django.db import models
from django.utils import timezone

from sisapp.register.models import limits
from sisapp.register.models.catalogue import EquipmentGroup, RnnpCategory
from sisapp.register.models.facility import Entry, Facility, by_any_key, find
from sisapp.register.models.schedules import Schedule, in_force


class EquipmentType(Entry):
    """A facility's design figures for like equipment. The tags of one type are one population."""

    KEY, RESOURCE, RENAMABLE = "type", "types", True

    class Source(models.TextChoices):
        GENERIC = "generic", "Generic"
        OPERATOR = "operator", "Operator"
        SITE = "site", "Site"
        MANUFACTURER = "manufacturer", "Manufacturer"

    class IntervalMethod(models.TextChoices):
        RATE = "rate", "Rate method"
        BUDGET = "budget", "Budget method"
        HALVE_DOUBLE = "halve_double", "Halve or double"

    type = models.CharField(max_length=100)
    group = models.ForeignKey(
        EquipmentGroup, models.PROTECT, help_text="Decides which failure modes it can have."
    )
    manufacturer = models.CharField(max_length=100, blank=True)
    model = models.CharField(max_length=100, blank=True)
    source = models.CharField(
        "source of the rates",
        max_length=12,
        choices=Source,
        blank=True,
        help_text="A handbook, the company's plants, this plant, or the maker's certificate.",
    )
    source_reference = models.CharField(
        "source document", max_length=300, blank=True, help_text="Its title or number, and edition."
    )
    useful_life_years = models.FloatField(
        "useful life (years)",
        null=True,
        blank=True,
        validators=limits.YEARS,
        help_text="For how long the rates hold. An older unit puts a doubt on its SIFs.",
    )
    lambda_du = models.FloatField(
        "design λDU (per hour)", validators=limits.RATE, help_text="From the SRS, such as 5e-7."
    )
    lambda_ce = models.FloatField(
        "conservative λDU (per hour)",
        null=True,
        blank=True,
        validators=limits.RATE,
        help_text="How high the rate could be. Blank: twice the design rate.",
    )
    beta = models.FloatField(
        "β", validators=limits.SHARE, help_text="Share of common cause failures, such as 0.05."
    )
    beta_d = models.FloatField(
        "βD", null=True, blank=True, validators=limits.SHARE, help_text="Blank: the same as β."
    )
    lambda_dd = models.FloatField("λDD (per hour)", default=0, validators=limits.RATE)
    lambda_su = models.FloatField("λSU (per hour)", default=0, validators=limits.RATE)
    lambda_sd = models.FloatField("λSD (per hour)", default=0, validators=limits.RATE)
    mrt_hours = models.FloatField("repair after a test (h)", default=0, validators=limits.AMOUNT)
    mttr_hours = models.FloatField("repair after an alarm (h)", default=0, validators=limits.AMOUNT)
    hardware_type = models.CharField(
        max_length=1, blank=True, choices=[("A", "A: simple"), ("B", "B: complex")]
    )
    systematic_capability = models.PositiveSmallIntegerField(
        null=True, blank=True, choices=[(level, f"SC {level}") for level in (1, 2, 3, 4)]
    )
    response_seconds = models.FloatField(
        "response time limit (s)", null=True, blank=True, validators=limits.AMOUNT
    )
    interval_method = models.CharField(
        max_length=12, choices=IntervalMethod, default=IntervalMethod.RATE
    )
    pfd_budget = models.FloatField(
        "PFD budget",
        null=True,
        blank=True,
        validators=limits.TARGET,
        help_text="For the budget method: the most that one voted group may take.",
    )
    test_effort_hours = models.FloatField("work per test (h)", default=1, validators=limits.AMOUNT)
    rnnp_category = models.CharField(
        "RNNP category", max_length=30, choices=RnnpCategory, blank=True
    )

    class Meta(Entry.Meta):
        ordering = ["type"]


class Tag(Entry):
    """One piece of equipment.

    The three schedule fields hold the schedule as registered. An approved revision leaves them
    alone and adds an `IntervalChange`, so that the status for earlier dates stays as it was.
    """

    KEY, RESOURCE, RENAMABLE = "tag", "tags", True

    tag = models.CharField(max_length=100)
    type = models.ForeignKey(EquipmentType, models.PROTECT, related_name="tags")
    description = models.CharField(max_length=300, blank=True)
    area = models.CharField(max_length=100, blank=True)
    serial = models.CharField("serial number", max_length=100, blank=True)
    # `type` and `serial` are the present unit's. These two are blank until it has a replacement.
    first_type = models.ForeignKey(
        EquipmentType,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="first_in_tags",
        verbose_name="type of the first unit",
        help_text="Only for a tag that has replacements.",
    )
    first_serial = models.CharField("serial number of the first unit", max_length=100, blank=True)
    external_id = models.CharField(
        "id in the maintenance system",
        max_length=100,
        blank=True,
        help_text="Records may name the tag by this instead.",
    )
    folded_external_id = models.CharField(max_length=300, blank=True, editable=False)
    installed = models.DateField(help_text="Service time counts from this day.")
    removed = models.DateField(null=True, blank=True)
    parent = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="auxiliaries",
        help_text="For a solenoid or other auxiliary: the tag that it is tested with.",
    )
    test_months = models.FloatField(
        "test interval (months)",
        null=True,
        blank=True,
        validators=limits.MONTHS,
        help_text="The interval in force. Blank only with a parent.",
    )
    design_test_months = models.FloatField(
        "design interval (months)",
        null=True,
        blank=True,
        validators=limits.MONTHS,
        help_text="What the SRS assumes. Blank: the same as in force.",
    )
    partial_test_months = models.FloatField(
        "partial test interval (months)", null=True, blank=True, validators=limits.MONTHS
    )
    partial_test_coverage = models.FloatField(
        null=True, blank=True, validators=limits.SHARE, help_text="Blank: 0.65."
    )
    test_coverage = models.FloatField(
        "full test coverage",
        default=1,
        validators=limits.SHARE,
        help_text="Share of the DU failures that a full test reveals.",
    )
    interval_locked = models.BooleanField("the test plan must keep this interval", default=False)
    # Set once a test has counted for it, and never cleared, whatever becomes of that test.
    in_operation = models.BooleanField(default=False, editable=False)
    size_inches = models.FloatField(
        "valve size (inches)", null=True, blank=True, validators=limits.AMOUNT
    )
    response_seconds = models.FloatField(
        "response time limit (s)",
        null=True,
        blank=True,
        validators=limits.AMOUNT,
        help_text="Blank: 2 s per inch up to 43 s for a valve with a size, else the type's.",
    )
    rnnp_category = models.CharField(
        "RNNP category",
        max_length=30,
        choices=RnnpCategory,
        blank=True,
        help_text="Blank: the type's.",
    )

    class Meta(Entry.Meta):
        ordering = ["tag"]
        indexes = [
            models.Index(fields=["facility", "tag"]),
            models.Index(fields=["facility", "folded_external_id"]),
        ]

    @classmethod
    def lookup(cls, facility: Facility, keys: Collection[str]) -> dict[str, Self]:
        """By tag or earlier name, or else by the maintenance system's id."""
        tags = cls.objects.filter(facility=facility).prefetch_related("type")
        by_tag = by_any_key(tags, facility, keys)
        return find(tags, "folded_external_id", {k for k in keys if k and k not in by_tag}) | by_tag

    @property
    def registered_schedule(self) -> Schedule:
        return Schedule(self.test_months, self.partial_test_months, self.partial_test_coverage)

    def schedule(self, on: date | None = None) -> Schedule:
        """The tag's own schedule in force. For many tags, prefetch `interval_changes`."""
        changes = self.interval_changes.all() if self.pk else ()
        change = in_force(changes, on or timezone.localdate()).get(self.pk)
        return change.schedule if change else self.registered_schedule

    @property
    def response_limit(self) -> float | None:
        return response_limit(self.response_seconds, self.size_inches, self.type.response_seconds)


def response_limit(own: float | None, inches: float | None, of_type: float | None) -> float | None:
    """Seconds within which a tag must act. A valve without a limit of its own gets 2 s per inch."""
    if own is not None:
        return own
    return min(2 * inches, 43) if inches else of_type
