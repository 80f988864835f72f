"""Making and revoking API tokens."""

import hashlib
import secrets

from django.db import transaction
from django.utils import timezone

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import AuditChain, Role, Token, User


def digest_of(secret: str) -> str:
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
        digest=digest_of(secret),
        facility=facility,
        role=role,
        made_by=actor.person,
    )
    after = {"user": user.username, "role": role, "label": label}
    actor.entry("added", "tokens", token, after=after, facility=facility).save()
    return secret


@transaction.atomic
def revoke_token(*, actor: Actor, token: Token) -> None:
    AuditChain.lock(token.facility)
    if Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        actor.entry("revoked", "tokens", token, facility=token.facility).save()
