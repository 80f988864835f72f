"""Showing a page as of another day than today."""

from collections.abc import Sequence
from datetime import date, datetime
from functools import lru_cache
from typing import NamedTuple

from django import forms
from django.contrib import messages
from django.utils import timezone

from calc.followup import SifStatus
from sisapp.core.forms import DateField
from sisapp.followup.models import FacilityStatus
from sisapp.followup.status.services import stored_status
from sisapp.followup.status.states import rank_of
from sisapp.followup.status.storing import compute
from sisapp.register.access import FacilityRequest
from sisapp.register.models import Facility
from sisapp.register.values import EARLIEST, LATEST


class Shown(NamedTuple):
    """The status that a page shows. `parts/day.html` and `parts/choose_day.html` take it."""

    status: FacilityStatus
    day: date | None = None
    """None for today."""
    sifs: Sequence[SifStatus] = ()
    """Worst first, and only for another day: today's are stored."""

    @property
    def query(self) -> str:
        """For a link to another page of the same day."""
        return f"?as_of={self.day}" if self.day else ""

    @property
    def past(self) -> bool:
        return self.day is not None and self.day < timezone.localdate()


def shown_for(request: FacilityRequest) -> Shown:
    """As of the day in the address, or today."""
    facility = request.facility
    try:
        day = DateField(required=False).clean(request.GET.get("as_of"))
        if day and not EARLIEST <= day < LATEST:
            raise forms.ValidationError("")
    except forms.ValidationError:
        messages.error(
            request, "That is not a date that sisapp can show, so this page shows today."
        )
        day = None
    if day in (None, timezone.localdate()):
        return Shown(stored_status(facility))
    return _other_day(facility, facility.changed_at, day)


# Working out a large plant takes seconds, and a reader opens several pages of one day in turn.
@lru_cache(maxsize=4)
def _other_day(facility: Facility, changed_at: datetime, day: date) -> Shown:
    computed = compute(facility, day)
    sifs = computed.assessed.sifs.values()
    worst_first = sorted(sifs, key=lambda s: (rank_of(s), -(s.current.share_of_limit or 0)))
    return Shown(computed.status, day, worst_first)
