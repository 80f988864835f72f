"""Whether the audit trail and the issued follow-up reports are as they were written."""

import re
from dataclasses import dataclass
from datetime import datetime
from uuid import uuid4

from sisapp.accounts.models import AuditChain
from sisapp.accounts.services.trail import check_trail, last_restore, settled_row, site_head
from sisapp.core import jobs
from sisapp.core.database import snapshot
from sisapp.core.errors import Refused
from sisapp.core.models import Job
from sisapp.followup.models import Report
from sisapp.followup.reports.seal import report_faults
from sisapp.register.models import Facility

MOST_FAULTS = 100


@dataclass(frozen=True)
class Verdict:
    rows: int
    reports: int
    faults: list[str]
    head: str
    vouched_until: datetime | None
    restored_at: datetime | None

    @property
    def intact(self) -> bool:
        return not self.faults


@jobs.job
def verify(facility: Facility | None = None, head: str = "") -> Verdict:
    """Check the whole site, or one facility. `head` is a hash that was kept from earlier."""
    head = _clean_head(head)
    last_row = 0 if facility else settled_row()
    with snapshot():
        facilities = [facility] if facility else list(Facility.objects.all())
        trail = check_trail([facility.code] if facility else None, head)
        faults = trail.faults + [fault for one in facilities for fault in report_faults(one)]
        # The site's own trail holds the restores and the seals of older reports. A facility's
        # members may not read its rows, so they learn only that it is altered.
        if facility and check_trail([""]).faults:
            faults.append("The site's own audit trail was altered. `sisapp verify` says where.")
        if more := faults[MOST_FAULTS:]:
            faults[MOST_FAULTS:] = [f"There are {len(more):,} more faults."]
        return Verdict(
            rows=trail.rows,
            reports=Report.objects.filter(facility__in=facilities).count(),
            faults=faults,
            head=AuditChain.head_of(facility.code) if facility else site_head(last_row),
            vouched_until=trail.vouched_for.at if trail.vouched_for else None,
            restored_at=last_restore(),
        )


def verifying_job(facility: Facility, head: str, check: str = "") -> Job:
    """The job whose id is `check`, or else one that is under way, or else a new one.

    A finished check says nothing about later alterations, so only its own id finds it again.
    """
    question = f"verify {facility.pk} {_clean_head(head)} "
    earlier = list(jobs.named(question))
    wanted = [job for job in earlier if str(job.pk) == check]
    wanted += [job for job in earlier if not job.finished]
    return wanted[0] if wanted else jobs.start(question + uuid4().hex, verify, facility, head)


def _clean_head(head: str) -> str:
    head = head.strip().lower()
    if head and not re.fullmatch("[0-9a-f]{64}", head):
        raise Refused("Must be 64 characters, each a digit or a letter from a to f.", "head")
    return head
