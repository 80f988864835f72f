"""What all facilities have in common. An administrator can add to it."""

from collections.abc import Collection
from typing import ClassVar, Self

from django.db import models

from sisapp.register.models import limits
from sisapp.register.models.facility import Facility, fold


class Severity(models.TextChoices):
    """Most severe first."""

    DANGEROUS = "dangerous"
    SAFE = "safe"
    DEGRADED = "degraded"
    OUTSIDE = "outside", "Outside the SIF"


class RnnpCategory(models.TextChoices):
    FIRE = "fire detection", "Fire detection"
    GAS = "gas detection", "Gas detection"
    RISER = "riser ESDV", "Riser ESDV"
    WING_MASTER = "wing and master valve", "Wing and master valve"
    DHSV = "DHSV", "DHSV"
    BDV = "BDV", "BDV"
    PSV = "PSV", "PSV"
    DELUGE = "deluge valve", "Deluge valve"
    FIRE_PUMP = "fire pump start", "Fire pump start"


class Term(models.Model):
    """A catalogue entry that records may give by any of its names."""

    NAMES: ClassVar[tuple[str, ...]]  # the fields that name it; sisapp writes the first

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return str(getattr(self, self.NAMES[0]))

    @classmethod
    def lookup(cls, facility: Facility, keys: Collection[str]) -> dict[str, Self]:
        terms = list(cls._default_manager.all())
        return {
            fold(getattr(term, name)): term
            for name in reversed(cls.NAMES)
            for term in terms
            if getattr(term, name)
        }


class FailureMode(Term):
    NAMES = ("code", "name")

    code = models.CharField(max_length=10, unique=True)
    name = models.CharField(max_length=100, unique=True)

    class Meta:
        ordering = ["code"]

    @property
    def label(self) -> str:
        return f"{self.name} ({self.code})"


class EquipmentGroup(Term):
    NAMES = ("name", "number")

    number = models.PositiveSmallIntegerField(unique=True)
    name = models.CharField(max_length=100, unique=True)
    safety_function = models.CharField(max_length=200)

    class Meta:
        ordering = ["number"]


class GroupMode(models.Model):
    """A mode that equipment of a group can fail in, and how severe that is."""

    group = models.ForeignKey(EquipmentGroup, models.PROTECT, related_name="modes")
    mode = models.ForeignKey(FailureMode, models.PROTECT, related_name="groups")
    severity = models.CharField(max_length=10, choices=Severity)

    class Meta:
        ordering = ["group__number", "mode__code"]
        constraints = [models.UniqueConstraint("group", "mode", name="one_severity_each")]

    def __str__(self) -> str:
        return f"{self.mode} in {self.group}"


class DetectionMethod(Term):
    """An administrator can rename one, so the program finds it by `code`, never by `name`."""

    NAMES = ("name", "norwegian_name", "original_name")

    class Code(models.TextChoices):
        """The methods that an installation starts with, and their original names."""

        TEST = "test", "Functional test"
        MAINTENANCE = "maintenance", "Periodic maintenance"
        INSPECTION = "inspection", "Inspection"
        OBSERVATION = "observation", "Casual observation"
        DEMAND = "demand", "Demand"
        PERIODIC_MONITORING = "periodic_monitoring", "Periodic condition monitoring"
        CONTINUOUS_MONITORING = "continuous_monitoring", "Continuous condition monitoring"

    code = models.CharField(
        "original name", max_length=30, choices=Code, blank=True, editable=False
    )
    name = models.CharField(max_length=100, unique=True)
    norwegian_name = models.CharField(max_length=100, blank=True)
    detected = models.BooleanField(
        default=False, help_text="The failure announces itself, so it is never hidden."
    )

    class Meta:
        ordering = ["id"]

    @property
    def label(self) -> str:
        return self.name

    @property
    def original_name(self) -> str:
        """Files and other systems can go on using it after the method is renamed."""
        return self.get_code_display()


class GenericType(models.Model):
    """An equipment type that every new facility starts with a copy of."""

    name = models.CharField(max_length=100, unique=True)
    group = models.ForeignKey(EquipmentGroup, models.PROTECT)
    lambda_du = models.FloatField("λDU (per hour)", validators=limits.RATE)
    beta = models.FloatField("β", validators=limits.SHARE)
    response_seconds = models.FloatField(null=True, blank=True, validators=limits.AMOUNT)
    rnnp_category = models.CharField(
        "RNNP category", max_length=30, choices=RnnpCategory, blank=True
    )

    class Meta:
        ordering = ["group__number", "name"]

    def __str__(self) -> str:
        return self.name


class GuidelineFunction(models.Model):
    """A minimum requirement of guideline 070, from which a new SIF can start."""

    name = models.CharField(max_length=200, unique=True)
    system = models.CharField(max_length=10, blank=True)
    sil_target = models.PositiveSmallIntegerField("SIL", choices=limits.SILS)
    pfd_target = models.FloatField("PFD below", null=True, blank=True, validators=limits.TARGET)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name
