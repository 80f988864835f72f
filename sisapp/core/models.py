import uuid

from django.db import models
from django.utils import timezone


class Job(models.Model):
    """Background work whose state and outcome any process can read. See `sisapp.core.jobs`."""

    class State(models.TextChoices):
        WAITING = "waiting"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"
        DIED = "died"

    UNFINISHED = (State.WAITING, State.RUNNING)

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    key = models.CharField(max_length=200, unique=True, help_text="Equal for equal work.")
    function = models.CharField(max_length=200)
    arguments = models.BinaryField()
    outcome = models.BinaryField(help_text="What the function returned or raised.")
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    created_at = models.DateTimeField(default=timezone.now)
    checked_at = models.DateTimeField(default=timezone.now)
    silences = models.PositiveSmallIntegerField(default=0, help_text="Since its last heartbeat.")
    seconds = models.FloatField(default=0, help_text="How long it ran.")

    def __str__(self) -> str:
        return self.key

    @property
    def finished(self) -> bool:
        return self.state not in self.UNFINISHED

    @property
    def broken(self) -> bool:
        return self.state in (self.State.FAILED, self.State.DIED)
