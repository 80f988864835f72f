"""Photos and documents. They are kept in the database, so that a backup holds them."""

from django.db import models
from django.urls import reverse

from sisapp.register.models import Entry


class Attachment(Entry):
    KEY, RESOURCE = "reference", "attachments"

    reference = models.CharField(max_length=100)
    # What it is attached to: by id, so that it stays with a tag, type or SIF that is renamed.
    owner_resource = models.CharField(max_length=30)
    owner_id = models.BigIntegerField(null=True)  # None once it is removed
    name = models.CharField(max_length=200)
    size = models.PositiveIntegerField(help_text="In bytes.")
    sha256 = models.CharField(max_length=64)
    image_type = models.CharField(
        max_length=20, blank=True, help_text="The media type of a photo. Blank for any other file."
    )
    added_by = models.CharField(max_length=200)

    class Meta(Entry.Meta):
        ordering = ["id"]
        indexes = [models.Index(fields=["owner_resource", "owner_id"])]

    def get_absolute_url(self) -> str:
        return reverse("attachments-file", args=[self.facility.code, self.reference])


class AttachedFile(models.Model):
    """An attachment's bytes, in a table of their own so that no list reads them."""

    attachment = models.OneToOneField(
        Attachment, models.CASCADE, primary_key=True, related_name="file"
    )
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.attachment.name
