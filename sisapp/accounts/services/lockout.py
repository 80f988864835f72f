"""Login lockout is done by django-axes. This joins it to accounts and the audit trail."""

from typing import Any

from axes.models import AccessAttempt
from axes.utils import reset
from django.conf import settings
from django.db.models import Sum
from django.http import HttpRequest
from django.utils import timezone

from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role, User


def username_tried(request: HttpRequest, credentials: dict[str, str] | None = None) -> str:
    """The name as the login form reads it, so that spaces around it earn no more tries."""
    typed = (credentials or {}).get("username") or request.POST.get("username", "")
    return User.normalize_username(typed.replace("\0", "").strip())[:150]


def locked_names() -> set[str | None]:
    recent = AccessAttempt.objects.filter(
        attempt_time__gte=timezone.now() - settings.AXES_COOLOFF_TIME
    )
    tries = recent.values("username", "ip_address").annotate(count=Sum("failures_since_start"))
    return {attempt["username"] for attempt in tries.filter(count__gte=settings.AXES_FAILURE_LIMIT)}


def unlock(*, actor: Actor, user: User) -> None:
    if user.username in locked_names():
        actor.entry("unlocked", "users", user.username).save()
    reset(username=user.username)


def note_lockout(request: Any, username: str, ip_address: str, **kwargs: Any) -> None:
    """Once for each lockout, and only for a real account: a wrong name may be a password."""
    just_now = getattr(request, "axes_failures_since_start", None) == settings.AXES_FAILURE_LIMIT
    if just_now and User.objects.filter(username=username).exists():
        actor = Actor("login page", "page", Role.VIEWER)
        actor.entry("locked", "users", username, after={"address": ip_address}).save()


def is_exempt(request: HttpRequest, credentials: dict[str, str] | None = None) -> bool:
    return getattr(request, "axes_exempt", False)
