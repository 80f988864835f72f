"""What approved revisions have changed in the register, and from which day."""

from collections.abc import Mapping

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from sisapp.register.models.equipment import EquipmentType, Tag
from sisapp.register.models.facility import Facility
from sisapp.register.models.sif import Sif

Dated = EquipmentType | Tag | Sif | Facility


class DatedChange(models.Model):
    """Some fields of one type, tag or SIF, or of the facility's settings, change from a day on.

    The entry's own row always holds today's values. Until its day a change is kept only here, and
    from its day `before` keeps the values of earlier days. Both hold only the fields that change,
    so a correction of any other field reaches every day. Schedules have `IntervalChange` instead.
    """

    facility = models.ForeignKey(Facility, models.PROTECT, related_name="dated_changes")
    type = models.ForeignKey(EquipmentType, models.PROTECT, null=True, related_name="dated_changes")
    tag = models.ForeignKey(Tag, models.PROTECT, null=True, related_name="dated_changes")
    sif = models.ForeignKey(Sif, models.PROTECT, null=True, related_name="dated_changes")
    effective = models.DateField()
    before = models.JSONField(encoder=DjangoJSONEncoder)
    after = models.JSONField(encoder=DjangoJSONEncoder)
    applied = models.BooleanField(help_text="Whether the entry's row has been given `after`.")
    revision = models.CharField(max_length=100, help_text="The revision's reference.")

    class Meta:
        ordering = ["effective", "id"]

    def __str__(self) -> str:
        return f"{self.revision}, from {self.effective}"

    @property
    def entry(self) -> Dated:
        return self.type or self.tag or self.sif or self.facility

    @property
    def place(self) -> tuple[str, int]:
        """Its entry's model and id, without a query."""
        ids = (("equipmenttype", self.type_id), ("tag", self.tag_id), ("sif", self.sif_id))
        return next(((model, pk) for model, pk in ids if pk), ("facility", self.facility_id))

    def read(self, stored: Mapping[str, object]) -> dict[str, object]:
        """`before` or `after` as the entry's attributes, with dates as dates."""
        meta = self._meta.apps.get_model("register", self.place[0])._meta
        return {name: meta.get_field(name).to_python(value) for name, value in stored.items()}


class NamedTag(models.Model):
    """A tag that a dated change names in a SIF's groups or as a parent, so it cannot be deleted."""

    change = models.ForeignKey(DatedChange, models.CASCADE, related_name="named_tags")
    tag = models.ForeignKey(Tag, models.PROTECT, related_name="named_in_history")

    class Meta:
        verbose_name = "revised structure"

    def __str__(self) -> str:
        return str(self.change)
