"""Who starts on My work."""

from typing import Any

from django.urls import reverse

from sisapp.accounts.models import Role


def first_page(user: Any) -> str:
    """My work for somebody whose only role is reporter in one facility. Blank for the others."""
    roles = (
        [] if user.is_superuser else list(user.memberships.values_list("facility__code", "role"))
    )
    if len(roles) == 1 and roles[0][1] == Role.REPORTER:
        return reverse("my-work", args=[roles[0][0]])
    return ""
