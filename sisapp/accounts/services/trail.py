"""Checking the chains of audit rows, and the heads that let somebody check them later."""

import hashlib
import time
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import datetime

from django.db import connection
from django.db.models import Max

from sisapp.accounts.hashing import row_hash
from sisapp.accounts.models import AuditChain, AuditEntry

BACKUPS = "backups"  # What the audit row of a restore is about.


@dataclass
class TrailCheck:
    rows: int = 0
    faults: list[str] = field(default_factory=list)
    # The row up to which the given head vouches for the trail.
    vouched_for: AuditEntry | None = None


def check_trail(facilities: Collection[str] | None = None, head: str = "") -> TrailCheck:
    """Check every chain, or some. Call it inside a `snapshot`.

    `head` is the hash of a row, as in a report, or a `site_head`, as in a backup.
    """
    rows, chains = AuditEntry.objects.all(), AuditChain.objects.all()
    if facilities is not None:
        rows, chains = rows.filter(facility__in=facilities), chains.filter(pk__in=facilities)
    check, site = TrailCheck(), hashlib.sha256()
    heads: dict[str, str] = {}
    for row in rows.order_by("id").iterator(2000):
        check.rows += 1
        if row.hash != row_hash(heads.get(row.facility, ""), row):
            check.faults.append(
                f"Audit row {row.pk} of {row.facility or 'the site'} ({row.at:%Y-%m-%d %H:%M} UTC, "
                f"{row}) was altered or put in, or a row before it was taken out."
            )
        heads[row.facility] = row.hash
        site.update(row.hash.encode())
        if head and head in (row.hash, site.hexdigest()):
            check.vouched_for = row
    ends = dict(chains.values_list("facility", "head"))
    check.faults += [
        f"The audit trail of {code or 'the site'} does not end where it should: its last rows "
        "were taken out, or rows were put in."
        for code in sorted(heads.keys() | ends.keys())
        if heads.get(code, "") != ends.get(code, "")
    ]
    if head and not check.vouched_for and head != hashlib.sha256().hexdigest():
        check.faults.append(
            f"The audit trail does not lead to the head {head}. The trail was rewritten or cut "
            "short, an older backup was restored, or the head is mistyped or from elsewhere."
        )
    return check


def settled_row() -> int:
    """The id of the last audit row, once no row with a lower id can still be committed.

    On PostgreSQL that means waiting for the writes that are under way. It holds up none of them.
    """
    last = AuditEntry.objects.aggregate(last=Max("id"))["last"] or 0
    writers = _open_writers()
    while writers:
        time.sleep(0.05)
        writers &= _open_writers()
    return last


def _open_writers() -> set[str]:
    if connection.vendor != "postgresql":
        return set()
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT virtualtransaction FROM pg_locks WHERE mode = 'RowExclusiveLock' "
            "AND relation = %s::regclass AND pid <> pg_backend_pid() "
            "AND database = (SELECT oid FROM pg_database WHERE datname = current_database())",
            [AuditEntry._meta.db_table],
        )
        return {writer for (writer,) in cursor.fetchall()}


def site_head(last_row: int) -> str:
    """One hash for every chain up to a `settled_row`: SHA-256 of the rows' hashes, in order."""
    site, rows = hashlib.sha256(), AuditEntry.objects.filter(id__lte=last_row).order_by("id")
    for stored in rows.values_list("hash", flat=True).iterator(10_000):
        site.update(stored.encode())
    return site.hexdigest()


def last_restore() -> datetime | None:
    restores = AuditEntry.objects.filter(facility="", kind=BACKUPS)
    return restores.aggregate(last=Max("at"))["last"]
