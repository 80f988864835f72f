from collections.abc import Iterator, Sequence

from django.contrib.auth.models import AbstractUser
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models, transaction
from django.utils import timezone

from sisapp.accounts.hashing import row_hash
from sisapp.core.bulk import insert_rows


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
    made_by = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="Empty for the command line. Its maker was given the link to set its password.",
    )

    @property
    def origin(self) -> str:
        """Who made the account and when, to follow the word "made"."""
        maker = f"by {self.made_by}" if self.made_by else "on the command line"
        return f"{maker} on {timezone.localdate(self.date_joined)}"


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
    made_by = models.ForeignKey(
        User, models.PROTECT, null=True, related_name="+", help_text="Empty for the command line."
    )
    created_at = models.DateTimeField(default=timezone.now)
    last_used_on = models.DateField(null=True, blank=True)
    revoked_at = models.DateTimeField(null=True, blank=True)

    def __str__(self) -> str:
        return self.prefix


class AuditChain(models.Model):
    """The end of one facility's chain of audit rows or, with no facility, of the site's own.

    Each has a chain to itself, so that writers in different facilities do not wait for each other.
    """

    facility = models.CharField(max_length=30, primary_key=True)
    head = models.CharField(max_length=64, help_text="The hash of its last row.")

    def __str__(self) -> str:
        return self.facility or "site"

    @classmethod
    def lock(cls, facility: str = "") -> "AuditChain":
        """Hold the chain until the transaction ends.

        To avoid deadlock, lock a facility before any chain, and a chain before a user or a token.
        """
        return cls.objects.select_for_update().get_or_create(facility=facility)[0]

    @classmethod
    def head_of(cls, facility: str) -> str:
        return cls.objects.filter(pk=facility).values_list("head", flat=True).first() or ""

    @classmethod
    def append(cls, entries: Sequence["AuditEntry"]) -> None:
        """Save new rows of one facility. It is the only way that an audit row is saved."""
        if not entries:
            return
        with transaction.atomic(savepoint=False):
            chain = cls.lock(entries[0].facility)
            for entry in entries:
                chain.head = entry.hash = row_hash(chain.head, entry)
            insert_rows(AuditEntry, entries)
            chain.save(update_fields=["head"])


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
    hash = models.CharField(
        max_length=64, default="", help_text="SHA-256 of this row and the hash of the one before."
    )

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = "audit entries"
        indexes = [
            models.Index(fields=["facility", "id"]),
            models.Index(fields=["facility", "kind", "key"]),
        ]

    def __str__(self) -> str:
        return f"{self.actor} {self.action} {self.kind} {self.key}"

    def save(self, *args: object, **kwargs: object) -> None:
        AuditChain.append([self])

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
