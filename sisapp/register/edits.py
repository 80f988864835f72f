"""Refusing a stale form: it sends every field, so it would undo what others saved meanwhile."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast

from django.db import transaction
from django.http import HttpRequest

from sisapp.accounts.models import AuditEntry, Role
from sisapp.core.errors import Refused
from sisapp.register.access import FacilityRequest
from sisapp.register.changes import change


class Edit:
    """How far the audit trail had come when a form was opened. `parts/seen.html` carries it.

    Make it before reading what the form shows. A form that sends no `seen` counts as stale.
    """

    def __init__(self, request: HttpRequest) -> None:
        self._inside = cast(FacilityRequest, request) if hasattr(request, "facility") else None
        code = self._inside.facility.code if self._inside else ""
        self._trail = AuditEntry.objects.filter(facility=code).order_by("-id")
        self.missed: list[AuditEntry] = []  # newest first
        if request.method == "POST":
            sent = request.POST.getlist("seen")
            self.seen = max((int(n) for n in sent if n.isdecimal() and len(n) < 19), default=0)
        else:
            self.seen = self._trail.values_list("id", flat=True).first() or 0

    @property
    def conflict(self) -> str:
        if not self.missed:
            return ""
        return f"Nothing was saved: {self.missed[0].key} was changed after you opened it."

    @contextmanager
    def of(self, resource: str, key: object) -> Iterator[None]:
        """Refuse the block's save if it changes a thing whose last change the form has not seen.

        A save that changes nothing passes, so a second click on Save is no conflict.
        """
        own, inside = self._trail.filter(kind=resource, key=str(key)), self._inside
        with change(inside.facility, inside.actor, Role.VIEWER) if inside else transaction.atomic():
            missed = list(own.filter(id__gt=self.seen))
            yield
            if missed and own.filter(id__gt=missed[0].id).exists():
                self.missed = missed
                raise Refused([])  # No field is at fault. The page shows `conflict`.
