from collections.abc import Iterator

from django.contrib.auth.models import AbstractUser
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone


class Role(models.TextChoices):
    """Each role may do all that the ones before it may."""

    VIEWER = "viewer"
    REPORTER = "reporter"
    ENGINEER = "engineer"
    APPROVER = "approver"

    @property
    def rank(self) -> int:
        return list(Role).index(self)


class User(AbstractUser):
    is_service = models.BooleanField(
        "service account", default=False, help_text="A program: it has tokens and no password."
    )


class Token(models.Model):
    """An API token. Only its hash is kept, so a copy of the database gives no access."""

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    label = models.CharField(max_length=100, blank=True)
    prefix = models.CharField(max_length=16, unique=True, help_text="The token's first letters.")
    digest = models.CharField(max_length=64, unique=True)
    facility = models.CharField(
        max_length=30, blank=True, help_text="The one facility it opens. Blank: all its user's."
    )
    role = models.CharField(
        max_length=10, choices=Role, help_text="The most it may do, if its user may."
    )
    created_at = models.DateTimeField(default=timezone.now)
    last_used_on = models.DateField(null=True, blank=True)
    revoked_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return self.prefix


class AuditEntry(models.Model):
    """Who changed what. Triggers in the database refuse to change or delete a row."""

    at = models.DateTimeField("when", default=timezone.now)
    facility = models.CharField(max_length=30, blank=True)
    actor = models.CharField("who", max_length=150)
    source = models.CharField("through", max_length=10)
    action = models.CharField(max_length=20)
    kind = models.CharField(max_length=30)
    key = models.CharField(max_length=200)
    before = models.JSONField(null=True, encoder=DjangoJSONEncoder)
    after = models.JSONField(null=True, encoder=DjangoJSONEncoder)
    reason = models.TextField(blank=True)

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = "audit entries"
        indexes = [
            models.Index(fields=["facility", "id"]),
            models.Index(fields=["facility", "kind", "key"]),
        ]

    def __str__(self) -> str:
        return f"{self.actor} {self.action} {self.kind} {self.key}"

    @property
    def changes(self) -> list[tuple[str, object, object]]:
        """(field, before, after) for each value that differs, such as `groups.2.voting`."""
        before, after = dict(_leaves(self.before or {})), dict(_leaves(self.after or {}))
        pairs = ((name, before.get(name), after.get(name)) for name in before | after)
        return [(name, old, new) for name, old, new in pairs if old != new]


def _leaves(value: object, place: str = "") -> Iterator[tuple[str, object]]:
    if isinstance(value, list) and not any(isinstance(inner, dict | list) for inner in value):
        yield place, ", ".join(map(str, value)) or None
    elif isinstance(value, dict | list):
        for name, inner in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _leaves(inner, f"{place}.{name}" if place else str(name))
    else:
        yield place, value
