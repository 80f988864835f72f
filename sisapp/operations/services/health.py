"""The state of the database, its disk, the broker, mail and the stored status."""

import logging
import shutil
import sqlite3
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from pathlib import Path

from django.conf import settings
from django.db import Error, connection, transaction
from django.db.models import Min
from django.utils import timezone
from redis import RedisError

from sisapp.accounts.models import AuditEntry
from sisapp.core import jobs
from sisapp.core.commands import database_is_newer
from sisapp.core.sqlite.locks import unless_busy
from sisapp.followup.models import FacilityStatus
from sisapp.followup.models.alerts import AlertMail
from sisapp.followup.models.status import status_version
from sisapp.followup.status.services import stale_facilities
from sisapp.operations.models import Process
from sisapp.operations.services import broker
from sisapp.register.models import Facility

logger = logging.getLogger(__name__)


# The limits are sisapp's choices. Mail is late once its first retry has failed too.
LAG_LIMIT_SECONDS = 120
FULL_BYTES, LOW_BYTES = 10 * 2**20, 200 * 2**20
MAIL_LATE, MAIL_FAILING = timedelta(minutes=15), timedelta(hours=12)


_STARTED = timezone.now()


@dataclass
class Health:
    database: str = "ok"
    storage: str = "unknown"
    mail: str = "unknown"
    broker: str = "not used"
    sweep: str = "not running"
    behind: list[tuple[Facility, int]] = field(default_factory=list)  # with seconds of lag

    @property
    def lag_seconds(self) -> int | None:
        return max((lag for _, lag in self.behind), default=0) if self.database == "ok" else None

    @property
    def lagging(self) -> bool:
        return (self.lag_seconds or 0) > LAG_LIMIT_SECONDS

    @property
    def status(self) -> str:
        """A missing sweep is only a warning until it shows as lag: workers start after the web."""
        states = {self.database, self.storage, self.mail, self.broker, self.sweep}
        if states & {"down", "newer", "full", "not writable", "failing"} or self.lagging:
            return "failing"
        return "ok" if states <= {"ok", "not used"} else "warning"


def check_health() -> Health:
    health = Health()
    try:
        if database_is_newer():
            health.database = "newer"
        else:
            now = timezone.now()
            for facility in stale_facilities():
                lag = (now - _behind_since(facility)).total_seconds()
                health.behind.append((facility, max(round(lag), 0)))
            health.mail, health.storage = _mail(), _storage()
    except Error as error:
        logger.warning("The database did not answer: %s", error)
        health.database = "down"
    if settings.REDIS_URL:
        try:
            health.broker, swept = "ok", broker.sweep_is_running()
        except (RedisError, ValueError) as error:
            logger.warning("The broker did not answer: %s", error)
            health.broker, swept = "down", False
    else:
        swept = jobs.is_running()
    health.sweep = "ok" if swept else "not running"
    return health


def _storage() -> str:
    """Commit a write, because a read succeeds on a full disk, a read-only disk or a standby.

    The free space can be seen only for SQLite.
    """
    free = LOW_BYTES
    if connection.vendor == "sqlite":
        try:
            free = shutil.disk_usage(Path(connection.settings_dict["NAME"]).parent).free
        except OSError:
            return "not writable"
    if free < FULL_BYTES:
        return "full"
    with unless_busy():
        try:
            with transaction.atomic():
                Process.objects.create(name="health check").delete()
        except Error as error:
            # SQLite says "busy" while another write is under way, which is no fault.
            if not getattr(error.__cause__, "sqlite_errorname", "").startswith("SQLITE_BUSY"):
                logger.warning("The database took no write: %s", error)
                return "not writable"
    return "low" if free < LOW_BYTES else "ok"


def _mail() -> str:
    oldest = AlertMail.objects.aggregate(oldest=Min("created_at"))["oldest"]
    if not oldest:
        return "ok" if settings.EMAIL_HOST else "not used"
    waited = timezone.now() - oldest
    return "failing" if waited > MAIL_FAILING else "late" if waited > MAIL_LATE else "ok"


def cautions() -> list[str]:
    """What is unsafe in the set-up, and is no reason to refuse to start."""
    listed = []
    if connection.vendor == "sqlite" and sqlite3.sqlite_version_info < (3, 51, 3):
        listed.append(
            f"SQLite {sqlite3.sqlite_version} may have a rare fault that can damage a database, "
            "fixed in 3.51.3. Back up daily, and upgrade SQLite or move to PostgreSQL."
        )
    if settings.OIDC_RP_CLIENT_ID and not settings.OIDC_ISSUER:
        listed.append("Single sign-on does not check who issued a token. Set OIDC_ISSUER.")
    return listed


def _behind_since(facility: Facility) -> datetime:
    """The time of the first change that the stored status lacks.

    The time of the last change would hide a dead worker for as long as records keep coming.
    """
    stored = FacilityStatus.objects.filter(pk=facility.pk)
    status = stored.only("revision", "as_of", "version", "computed_at").first()
    moments = [timezone.now()]
    missed = facility.revision - (status.revision if status else 0)
    if missed > 0 or not status:
        moments.append(facility.changed_at)
    keeping_up = status and timezone.now() - status.computed_at < timedelta(seconds=5)
    if missed > 1 and not keeping_up:
        # The audit rows of one change share their time.
        times = AuditEntry.objects.filter(facility=facility.code).values_list("at", flat=True)
        moments += times.distinct().order_by("-at")[missed - 1 : missed]
    if status:
        moments.append(timezone.make_aware(datetime.combine(status.as_of + timedelta(1), time())))
        if status.version != status_version():
            moments.append(_STARTED)
    return min(moments)
