import uuid

from django.db import models
from django.utils import timezone


class Process(models.Model):
    """A running `serve` or `worker`, which renews its row. One that is killed leaves it behind."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    name = models.CharField(max_length=300)
    seen_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name
