"""A change to a tag must leave its records valid, or failures would drop out of the count."""

from sisapp.records.models import Record
from sisapp.records.resources.base import RECORDS
from sisapp.register.models import Tag
from sisapp.register.resources import Batch


def keep_records_valid(batch: Batch[Tag]) -> None:
    for draft in batch.drafts:
        tag, old = draft.new, draft.old
        if old is None or not draft.changes("installed", "removed", "type_id", "first_type_id"):
            continue
        if draft.changes("installed", "removed"):
            for resource in (r for r in RECORDS if r.dated_in_service and "tag" in r.links):
                live = resource.model._default_manager.filter(tag=old, voided=False)
                if early := live.filter(date__lt=tag.installed).first():
                    draft.refuse("installed", _dated(early, "on or before"))
                if tag.removed and (late := live.filter(date__gt=tag.removed).first()):
                    draft.refuse("removed", _dated(late, "on or after"))
        classed = old.failures.filter(voided=False, failure_mode__isnull=False)
        groups = {(one.first_type or one.type).group_id for one in (tag, old)}
        if len(groups) > 1 and (report := classed.first()):
            draft.refuse(
                "type",
                f"This type is in another equipment group, but failure report {report} has a mode "
                "of the tag's present group. If a new unit went in, record a replacement.",
            )


def _dated(record: Record, limit: str) -> str:
    return (
        f"Must be {limit} {record.date}, because the tag has the {record._meta.verbose_name} "
        f"{record} of that day. If that record is wrong, correct or void it first."
    )
