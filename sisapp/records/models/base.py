"""What every kind of record has. A record is voided, never deleted."""

from django.db import models

from sisapp.register.models import Entry, Facility


class Record(Entry):
    KEY = "reference"

    reference = models.CharField(
        max_length=100, help_text="The notification or work order, by which it is known."
    )
    date = models.DateField()
    description = models.TextField(max_length=5000, blank=True)
    voided = models.BooleanField(default=False, help_text="A voided record counts for nothing.")
    void_reason = models.CharField(max_length=300, blank=True)

    class Meta(Entry.Meta):
        abstract = True
        ordering = ["-date", "-id"]
        indexes = [
            models.Index(fields=["facility", "date"]),
            models.Index(fields=["facility", "updated_at"]),
        ]


class SentForm(models.Model):
    """A form that added records. If the same form arrives again, it adds nothing."""

    facility = models.ForeignKey(Facility, models.CASCADE, related_name="+", db_index=False)
    form_id = models.UUIDField()
    digest = models.CharField(max_length=64)  # of the rows that it held
    references = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint("facility", "form_id", name="one_sending_each")]

    def __str__(self) -> str:
        return ", ".join(self.references)
