from django.db import models

from sisapp.register.models import limits
from sisapp.register.models.equipment import Tag
from sisapp.register.models.facility import Entry, Method


class Sif(Entry):
    """A safety instrumented function: its safety requirements and its voted groups."""

    KEY, RESOURCE, RENAMABLE = "sif", "sifs", True

    class DemandMode(models.TextChoices):
        LOW = "low", "Low demand (judged by PFD)"
        HIGH = "high", "High demand (judged by PFH)"

    sif = models.CharField("SIF number", max_length=100)
    name = models.CharField(max_length=200)
    description = models.TextField(max_length=5000, blank=True)
    scope = models.CharField(
        max_length=6, blank=True, choices=[("local", "Local"), ("global", "Global")]
    )
    system = models.CharField(max_length=20, blank=True, help_text="PSD, ESD, F&G or HIPPS.")
    equipment_under_control = models.CharField(max_length=200, blank=True)
    pid_reference = models.CharField("P&ID reference", max_length=200, blank=True)
    safe_state = models.CharField(max_length=300, blank=True)
    demand_mode = models.CharField(max_length=4, choices=DemandMode, default=DemandMode.LOW)
    demands_per_year = models.FloatField(
        "assumed demands a year", null=True, blank=True, validators=limits.AMOUNT
    )
    sil_target = models.PositiveSmallIntegerField("SIL target", choices=limits.SILS)
    pfd_target = models.FloatField(
        "PFD target",
        null=True,
        blank=True,
        validators=limits.TARGET,
        help_text="Only if it is tighter than the SIL's band.",
    )
    pfh_target = models.FloatField(
        "PFH target (per hour)",
        null=True,
        blank=True,
        validators=limits.TARGET,
        help_text="The same, in high demand.",
    )
    target_source = models.CharField("source of the target", max_length=200, blank=True)
    trip_point = models.CharField(max_length=200, blank=True)
    trip_principle = models.CharField(
        max_length=12,
        blank=True,
        choices=[("de-energise", "De-energise to trip"), ("energise", "Energise to trip")],
    )
    max_response_seconds = models.FloatField(
        "maximum response time (s)", null=True, blank=True, validators=limits.AMOUNT
    )
    mrt_hours = models.FloatField(
        "repair after a test (h)",
        null=True,
        blank=True,
        validators=limits.AMOUNT,
        help_text="Blank: each type's.",
    )
    mttr_hours = models.FloatField(
        "repair after an alarm (h)",
        null=True,
        blank=True,
        validators=limits.AMOUNT,
        help_text="Blank: each type's.",
    )
    fault_response = models.CharField("response to a detected fault", max_length=300, blank=True)
    reset = models.CharField(max_length=300, blank=True)
    assumptions = models.TextField(max_length=5000, blank=True)
    method = models.CharField(
        "calculation method",
        max_length=10,
        choices=Method,
        blank=True,
        help_text="Blank: the facility's.",
    )
    followed_from = models.DateField(
        "followed up from",
        null=True,
        blank=True,
        help_text="The day of the revision that added it. Blank: on every day.",
    )
    retired = models.DateField(
        null=True, blank=True, help_text="From this day it is no longer followed up."
    )
    groups = models.JSONField(
        default=list, blank=True, help_text="The voted groups, which are in series."
    )
    # Follows `groups`, so that a tag can be asked for its SIFs.
    tags = models.ManyToManyField(Tag, related_name="sifs", editable=False)

    class Meta(Entry.Meta):
        ordering = ["sif"]
        verbose_name = "SIF"
