"""A change to a tag must leave its records valid, or failures would drop out of the count."""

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
                    draft.refuse("installed", f"Is after its record {early} of {early.date}.")
                if tag.removed and (late := live.filter(date__gt=tag.removed).first()):
                    draft.refuse("removed", f"Is before its record {late} of {late.date}.")
        classed = old.failures.filter(voided=False, failure_mode__isnull=False)
        groups = {(one.first_type or one.type).group_id for one in (tag, old)}
        if len(groups) > 1 and (report := classed.first()):
            draft.refuse(
                "type",
                f"Is in another equipment group, and report {report} was classed in this one. "
                "If a new unit went in, record a replacement.",
            )
