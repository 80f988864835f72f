"""Making, revoking and checking API tokens."""

import hashlib
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from django.db import OperationalError, connection, transaction
from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role, Token, User


def _digest(secret: str) -> str:
    # A token is 256 random bits, so a fast hash is as safe as a slow one.
    return hashlib.sha256(secret.encode()).hexdigest()


@transaction.atomic
def create_token(*, actor: Actor, user: User, facility: str, role: Role, label: str = "") -> str:
    """Return the token itself, which is never seen again."""
    secret = f"sis_{secrets.token_urlsafe(32)}"
    token = Token.objects.create(
        user=user,
        label=label,
        prefix=secret[:12],
        digest=_digest(secret),
        facility=facility,
        role=role,
    )
    after = {"user": user.username, "role": role, "label": label}
    actor.entry("added", "tokens", token, after=after, facility=facility).save()
    return secret


@transaction.atomic
def revoke_token(*, actor: Actor, token: Token) -> None:
    if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        actor.entry("revoked", "tokens", token, facility=token.facility).save()


@contextmanager
def _unless_busy() -> Iterator[None]:
    """SQLite has one writer at a time. Rather than wait for an import, leave it to the next."""
    if connection.vendor != "sqlite":
        yield
        return
    with connection.cursor() as cursor:
        (patience,) = cursor.execute("PRAGMA busy_timeout").fetchone()
        cursor.execute("PRAGMA busy_timeout = 0")
        try:
            with suppress(OperationalError):
                yield
        finally:
            cursor.execute(f"PRAGMA busy_timeout = {patience:d}")


class BearerAuthentication(TokenAuthentication):
    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        token = (
            Token.objects.select_related("user")
            .filter(digest=_digest(key), revoked_at=None, user__is_active=True)
            .first()
        )
        if token is None:
            raise AuthenticationFailed("The token is unknown or revoked.")
        if token.last_used_on != (today := timezone.localdate()):
            with _unless_busy():
                Token.objects.filter(pk=token.pk).update(last_used_on=today)
        return token.user, token


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerAuthentication
    name = "token"
    priority = 1

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
