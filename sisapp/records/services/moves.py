"""Who may move a DU failure to another tag or day.

A move can improve a figure as much as voiding can. The failure may leave its population, the time
that the records cover, a recent period, or a tag that keeps failing.
"""

from datetime import date

from sisapp.records.models import FailureReport
from sisapp.records.models.replacements import type_on
from sisapp.register.changes import Change
from sisapp.register.models import Tag


def must_stay(change: Change, report: FailureReport, tag: Tag, day: date) -> bool:
    """Whether this move of the report, as it is stored, has to wait for an engineer.

    A reporter may still correct a report that nobody has decided, if it goes on counting in the
    same population.
    """
    if change.actor.can_engineer or not report.is_du:
        return False
    if (tag.pk, day) == (report.tag_id, report.date):
        return False
    counted_from = change.facility.records_from or date.min
    return (
        report.decided
        or day < counted_from <= report.date
        or type_on(tag, day) != type_on(report.tag, report.date)
    )
