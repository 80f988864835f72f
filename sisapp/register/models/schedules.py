"""Test schedules: which ones are possible, and which one is in force on a day."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from django.db import models
from django.db.models import Case, Exists, F, OuterRef, Subquery, When

from calc.engine.model import USUAL_PARTIAL_COVERAGE
from sisapp.core.errors import Refused


class Schedule(NamedTuple):
    """How often a tag is tested. An auxiliary's own schedule has no full test."""

    test_months: float | None
    partial_test_months: float | None
    partial_test_coverage: float | None

    def checked(self, full_coverage: float) -> "Schedule":
        """The schedule with a blank partial coverage filled in, or `Refused` for one field."""
        months, partial, coverage = self
        if months is None:
            raise Refused("Is required, unless the tag has a parent.", "test_months")
        if partial is None:
            if coverage:
                raise Refused(
                    "Is required when a partial coverage is given.", "partial_test_months"
                )
            return Schedule(months, None, None)
        if partial > months:
            raise Refused(
                "A partial test cannot be rarer than the full test.", "partial_test_months"
            )
        coverage = USUAL_PARTIAL_COVERAGE if coverage is None else coverage
        if coverage > full_coverage:
            raise Refused(
                "A partial test cannot cover more than the full test.", "partial_test_coverage"
            )
        return Schedule(months, partial, coverage)


class IntervalChanges(models.QuerySet["IntervalChange"]):
    def in_force(self, day: date) -> dict[int, "IntervalChange"]:
        return in_force(self.filter(effective__lte=day), day)

    def value_in_force(self, field: str, day: date) -> Case:
        """One field of the schedule in force, for the database to sort tags by."""
        latest = self.filter(tag=OuterRef("pk"), effective__lte=day).reverse().values(field)[:1]
        return Case(When(Exists(latest), then=Subquery(latest)), default=F(field))


class IntervalChange(models.Model):
    """A tag's schedule from a date on, set by an approved revision."""

    tag = models.ForeignKey("register.Tag", models.PROTECT, related_name="interval_changes")
    effective = models.DateField()
    test_months = models.FloatField()
    partial_test_months = models.FloatField(null=True)
    partial_test_coverage = models.FloatField(null=True)
    revision = models.CharField(max_length=100, help_text="The revision's reference.")

    objects = IntervalChanges.as_manager()

    class Meta:
        ordering = ["effective", "id"]

    def __str__(self) -> str:
        return f"{self.tag} from {self.effective}"

    @property
    def schedule(self) -> Schedule:
        return Schedule(self.test_months, self.partial_test_months, self.partial_test_coverage)


def in_force(changes: Iterable[IntervalChange], day: date) -> dict[int, IntervalChange]:
    """By tag id, the change that sets the tag's schedule on the day. `changes` come oldest first.

    A tag that is left out has its schedule as registered.
    """
    return {change.tag_id: change for change in changes if change.effective <= day}
