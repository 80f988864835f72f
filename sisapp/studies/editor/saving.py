"""Saving a SIF without overwriting what someone else saved meanwhile."""

from collections.abc import Collection
from typing import Any

from django.utils import timezone

from sisapp.accounts.audit import Actor
from sisapp.core.errors import Refused
from sisapp.register.changes import change
from sisapp.register.kinds import SIFS
from sisapp.register.models import Sif
from sisapp.register.trail import history_of


class SavedMeanwhile(Refused):
    pass


def version_of(entry: Sif) -> str:
    return f"{entry.updated_at.timestamp():.6f}"


def update_sif(
    *, entry: Sif, actor: Actor, values: dict[str, Any], seen: Collection[str], reason: str
) -> Sif:
    """`seen` holds the versions that the engineer knows of."""
    facility = entry.facility
    with change(facility, actor, SIFS.role):
        entry.refresh_from_db(fields=["updated_at"])
        if version_of(entry) not in seen:
            last = history_of(entry).order_by("id").last()
            raise SavedMeanwhile(
                f"Nothing was saved: {last.actor if last else 'someone'} changed {entry} at "
                f"{timezone.localtime(entry.updated_at):%H:%M on %Y-%m-%d}, after you opened it."
            )
        row = {**values, "sif": entry.sif}
        return SIFS.save_one(facility=facility, actor=actor, row=row, reason=reason)
