import uuid

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.urls import reverse
from django.utils import timezone

from sisapp.accounts.models import AuditEntry, User
from sisapp.register.models import Facility


class SavedMapping(models.Model):
    """A facility's own headings and codes, which every import of its files uses."""

    facility = models.OneToOneField(Facility, models.PROTECT, related_name="+")
    columns = models.JSONField(default=dict)  # {resource: {heading: column}}
    modes = models.JSONField(default=dict)  # {code: failure mode}
    methods = models.JSONField(default=dict)  # {code: detection method}
    words = models.JSONField(default=dict)  # {list: {word: meaning}}

    def __str__(self) -> str:
        return f"Mapping of {self.facility}"


class LastChoices(models.Model):
    """The options with which the pages last imported a file that had these headings."""

    facility = models.ForeignKey(Facility, models.CASCADE, related_name="+", db_index=False)
    headings = models.CharField(max_length=64, help_text="A hash of them.")
    options = models.JSONField(default=dict)

    class Meta:
        constraints = [models.UniqueConstraint("facility", "headings", name="last_choices")]

    def __str__(self) -> str:
        return f"Choices of {self.facility}"


class Upload(models.Model):
    """A file on its way through the import pages. Only the user who sent it can see it.

    A workbook that starts a facility has none until it is saved, only `new_code` and `new_name`.
    """

    class State(models.TextChoices):
        MAPPING = "mapping"
        CHECKING = "checking"
        CHECKED = "checked"
        SAVING = "saving"
        SAVED = "saved"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    facility = models.ForeignKey(Facility, models.CASCADE, related_name="+", null=True)
    new_code = models.TextField(blank=True, default="")
    new_name = models.TextField(blank=True, default="")
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    kind = models.CharField(max_length=20)
    name = models.CharField(max_length=255)
    content = models.BinaryField()
    headings = models.CharField(max_length=64, blank=True, help_text="As in `LastChoices`.")
    options = models.JSONField(default=dict)
    state = models.CharField(max_length=10, choices=State, default=State.MAPPING)
    step = models.PositiveSmallIntegerField(default=0, help_text="0 until the work has begun.")
    report = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    started = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return self._address("result")

    def columns_url(self) -> str:
        return self._address("columns")

    def faults_url(self) -> str:
        return self._address("faults")

    def again_url(self) -> str:
        """Where to send another file in place of this one."""
        if self.facility:
            return reverse("import", args=[self.facility.code], query={"kind": self.kind})
        return reverse("import-new-facility", query={"code": self.new_code, "name": self.new_name})

    def _address(self, page: str) -> str:
        if self.facility:
            return reverse(f"import-{page}", args=[self.facility.code, self.pk])
        return reverse(f"import-new-{page}", args=[self.pk])

    @property
    def working(self) -> bool:
        return self.state in (self.State.CHECKING, self.State.SAVING)


class Import(models.Model):
    """A file that was saved. What it did stands in its stretch of the audit trail."""

    facility = models.ForeignKey(Facility, models.PROTECT, related_name="imports", db_index=False)
    number = models.PositiveIntegerField()
    name = models.CharField("file", max_length=200)
    imported_by = models.CharField(max_length=150)
    imported_at = models.DateTimeField()
    counts = models.JSONField(default=dict)  # {resource: {"added": 3, "changed": 1}}
    trail_after = models.PositiveBigIntegerField(help_text="The id of the audit row before it.")
    trail_to = models.PositiveBigIntegerField(help_text="The id of its last audit row.")
    du_repeated = models.JSONField(
        default=list, help_text="The DU failures that its rows named, and that were there already."
    )
    undone_by = models.CharField(max_length=150, blank=True)
    undone_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint("facility", "number", name="import_number")]

    def __str__(self) -> str:
        return str(self.number)

    def trail(self) -> models.QuerySet[AuditEntry]:
        return AuditEntry.objects.filter(
            facility=self.facility.code, id__gt=self.trail_after, id__lte=self.trail_to
        )
