"""Test procedures. A test names the version that it followed, and a version never changes."""

from django.db import models

from sisapp.records.models.steps import Step
from sisapp.register.models import Entry, EquipmentType, Sif, limits


class Extent(models.TextChoices):
    FULL = "full"
    PARTIAL = "partial"


class Content(models.Model):
    """What a version fixes. A change to any of these fields makes a new version."""

    VERSIONED = ("title", "kind", "leak_test", "coverage", "description", "steps")

    title = models.CharField(max_length=200)
    kind = models.CharField("kind of test", max_length=7, choices=Extent, default=Extent.FULL)
    leak_test = models.BooleanField(
        "only a leak test", default=False, help_text="A leak test never counts as a full test."
    )
    coverage = models.FloatField(
        validators=limits.SHARE,
        help_text="The share of the DU failures that these steps reveal, such as 0.9.",
    )
    description = models.TextField(
        "before you start",
        max_length=5000,
        blank=True,
        help_text="Permits, tools and precautions. They do not decide the result.",
    )
    steps = models.JSONField(default=list)
    version = models.PositiveIntegerField(default=1)

    class Meta:
        abstract = True

    @property
    def step_list(self) -> list[Step]:
        return [Step(**step) for step in self.steps]


class Procedure(Entry, Content):  # noqa: DJ008  (Entry has __str__)
    """Holds its newest version's content, as `versions` also does."""

    KEY, RESOURCE = "reference", "procedures"

    reference = models.CharField(max_length=100, help_text="Its number, such as TP-12.")
    type = models.ForeignKey(
        EquipmentType,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="procedures",
        verbose_name="equipment type",
        help_text="For testing one tag of this type.",
    )
    sif = models.ForeignKey(
        Sif,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="procedures",
        verbose_name="SIF",
        help_text="For testing all the tags of this SIF together. Give a type or a SIF.",
    )
    withdrawn = models.BooleanField(
        default=False, help_text="Forms no longer offer it. Its tests still count."
    )

    class Meta(Entry.Meta):
        ordering = ["reference"]

    @property
    def label(self) -> str:
        return f"{self.reference}: {self.title}"


class ProcedureVersion(Content):
    procedure = models.ForeignKey(Procedure, models.CASCADE, related_name="versions")
    since = models.DateField()

    class Meta:
        ordering = ["version"]
        constraints = [models.UniqueConstraint("procedure", "version", name="one_of_each_version")]

    def __str__(self) -> str:
        return f"{self.procedure}, version {self.version}"
