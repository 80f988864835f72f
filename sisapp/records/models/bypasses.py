"""Tags that are blocked or overridden."""

from datetime import date, datetime, time
from typing import Self

from django.db import models
from django.db.models import Q
from django.utils import timezone

from sisapp.records.models.approvals import ApprovedRecord
from sisapp.register.models import Tag


def clock_on(day: date) -> time:
    """The time of day by which to judge a day: now for today, and the end of any other."""
    now = timezone.localtime()
    return now.time() if day == now.date() else time.max


def moment(day: date, clock: time | None) -> str:
    """A day with its time, if it has one: 2025-12-31 14:30."""
    return f"{day} {clock:%H:%M}" if clock else str(day)


class BypassQuerySet(models.QuerySet["Bypass"]):
    def active(self, on: date) -> Self:
        """A bypass that has expired is still in place until somebody ends it.

        It counts for the whole of the day on which it starts, whatever its time.
        """
        return self.filter(Q(ended=None) | Q(ended__gt=on), voided=False, date__lte=on)

    def expired(self, on: date) -> Self:
        """In place, and past the moment until which it was allowed."""
        run_out = Q(expires__lt=on) | Q(expires=on, expiry_time__lt=clock_on(on))
        return self.active(on).filter(run_out)

    def awaiting_permit(self) -> Self:
        """In place or planned, with no approval, in a facility that requires one."""
        return self.filter(
            facility__bypass_permits=True, voided=False, ended=None, approved_at=None
        )


class Bypass(ApprovedRecord):
    """Its approval is its permit. Times are those of the site's time zone."""

    RESOURCE = "bypasses"

    tag = models.ForeignKey(Tag, models.PROTECT, related_name="bypasses")
    reason = models.CharField(max_length=300)
    compensating_measure = models.CharField(max_length=300)
    start_time = models.TimeField(null=True, blank=True)
    expires = models.DateField(help_text="The last day for which it is allowed.")
    expiry_time = models.TimeField(null=True, blank=True, help_text="Blank: the end of that day.")
    ended = models.DateField(null=True, blank=True, help_text="The day it was taken off.")
    end_time = models.TimeField(null=True, blank=True)

    objects = BypassQuerySet.as_manager()

    class Meta(ApprovedRecord.Meta):
        verbose_name_plural = "bypasses"

    @property
    def starts(self) -> datetime:
        return datetime.combine(self.date, self.start_time or time.min)

    @property
    def ends(self) -> datetime | None:
        """Without an end time it counts to the end of its last day."""
        return datetime.combine(self.ended, self.end_time or time.max) if self.ended else None

    @property
    def runs_out(self) -> datetime:
        return datetime.combine(self.expires, self.expiry_time or time.max)

    @property
    def allowed_until(self) -> str:
        return moment(self.expires, self.expiry_time)

    def expired_on(self, day: date) -> bool:
        return self.runs_out < datetime.combine(day, clock_on(day))
