"""Adding and changing accounts. Each change leaves an audit row, and no password is in it."""

from typing import Any

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction
from django.http import HttpRequest
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import AuditChain, Role, User
from sisapp.accounts.services.lockout import unlock
from sisapp.accounts.services.tokens import revoke_token
from sisapp.core.errors import Problem, Refused

FIELDS = ("first_name", "last_name", "email", "is_superuser", "is_active", "is_service")


def site_actor(user: Any) -> Actor:
    """A user acting outside any facility."""
    return Actor(user.username, "page", Role.VIEWER, user)


def user_named(name: str) -> User | None:
    return User.objects.filter(username__iexact=User.normalize_username(name)).first()


def values_of(user: User) -> dict[str, object]:
    return {name: getattr(user, name) for name in FIELDS}


def _save(user: User) -> None:
    user.is_staff = user.is_superuser  # which opens the catalogue's editor
    try:
        user.full_clean(validate_unique=False)
    except ValidationError as error:
        raise Refused(Problem(m[0], field) for field, m in error.message_dict.items()) from None
    others = User.objects.exclude(pk=user.pk)
    # Single sign-on and password reset find an account by its address.
    if user.email and others.filter(email__iexact=user.email).exists():
        raise Refused("Another account has this address.", "email")
    if user.is_service and user.is_superuser:
        raise Refused("A service account cannot be an administrator.", "is_superuser")
    taken = Refused("Another account has this name.", "username")
    if not user.pk and user_named(user.username):
        raise taken
    try:
        user.save()
    except IntegrityError:
        raise taken from None


@transaction.atomic
def add_user(*, actor: Actor, username: str, password: str | None = None, **values: Any) -> User:
    """Without a password, the person sets their own through `password_link`."""
    user = User(username=username, made_by=actor.person, **values)
    user.set_password(password)
    AuditChain.lock()
    _save(user)
    actor.entry("added", "users", user.username, after=values_of(user)).save()
    return user


@transaction.atomic
def update_user(*, actor: Actor, user: User, **values: Any) -> None:
    AuditChain.lock()
    administrators = User.objects.filter(is_superuser=True, is_active=True).order_by("pk")
    held = list(administrators.select_for_update())
    user = User.objects.select_for_update().get(pk=user.pk)
    before = values_of(user)
    for name, value in values.items():
        setattr(user, name, value)
    if held == [user] and not (user.is_superuser and user.is_active):
        raise Refused("This is the only administrator. Make another one first.")
    if (after := values_of(user)) != before:
        _save(user)
        actor.entry("changed", "users", user.username, before=before, after=after).save()


def withdraw_password(*, actor: Actor, user: User, tokens_too: bool = False) -> None:
    """Ends the user's sessions and earlier password links too."""
    if user.is_service:
        raise Refused("A service account has no password.")
    with transaction.atomic():
        AuditChain.lock()
        user.set_unusable_password()
        user.save(update_fields=["password"])
        actor.entry("withdrew password", "users", user.username).save()
    # Each in a transaction of its own, so that no two audit chains are locked together.
    for token in user.tokens.filter(revoked_at=None) if tokens_too else ():
        revoke_token(actor=actor, token=token)


def note_new_password(*, actor: Actor, user: User) -> None:
    actor.entry("set password", "users", user.username).save()
    unlock(actor=actor, user=user)


def password_link(request: HttpRequest, user: User) -> str:
    """Works once, for three days."""
    uid = urlsafe_base64_encode(str(user.pk).encode())
    path = reverse("password-set", args=[uid, default_token_generator.make_token(user)])
    return settings.SITE_URL + path if settings.SITE_URL else request.build_absolute_uri(path)
