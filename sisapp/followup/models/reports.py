from django.db import models
from django.utils import timezone

from sisapp.register.models import Entry


class Report(Entry):
    """An issued follow-up report. Nothing in it is ever calculated or rendered again."""

    KEY, RESOURCE = "reference", "reports"
    BULKY = ("html", "workbook", "data")
    # What the audit row of its issue holds, beside a hash of each bulky part.
    SEALED = (
        "title", "start", "end", "conclusion", "issued_by", "issued_at", "version",
        "data_revision", "audit_head",
    )  # fmt: skip

    reference = models.CharField(max_length=20)
    title = models.CharField(max_length=200, blank=True)
    start = models.DateField("first day")
    end = models.DateField("last day")
    conclusion = models.TextField("engineer's conclusion", max_length=10000, blank=True)
    issued_by = models.CharField(max_length=150)
    issued_at = models.DateTimeField(default=timezone.now)
    version = models.CharField(max_length=40, help_text="Of the software that calculated it.")
    data_revision = models.PositiveBigIntegerField(help_text="The facility's revision number.")
    html = models.TextField(help_text="The pages as issued, with their own styles.")
    workbook = models.BinaryField()
    data = models.TextField(help_text="Inputs and results as JSON, kept byte for byte.")
    sha256 = models.CharField(max_length=64, help_text="Of the data file.")
    audit_head = models.CharField(
        max_length=64, default="", help_text="The facility's last audit hash before it was issued."
    )

    class Meta(Entry.Meta):
        ordering = ["-id"]
