"""Who starts on My work."""

from typing import Any

from django.urls import reverse

from sisapp.accounts.models import Role


def first_pages(user: Any) -> dict[str, str]:
    """By facility code, where a member starts: a reporter on My work, others on the overview."""
    roles = [] if user.is_superuser else user.memberships.values_list("facility__code", "role")
    return {
        code: reverse("my-work" if role == Role.REPORTER else "facility", args=[code])
        for code, role in roles
    }


def first_page(user: Any) -> str:
    """My work for somebody whose only role is reporter in one facility. Blank for the others."""
    pages = first_pages(user)
    only = reverse("my-work", args=[*pages]) if len(pages) == 1 else ""
    return only if only in pages.values() else ""
