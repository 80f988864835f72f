import logging
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import Error, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from redis import RedisError

from sisapp import __version__
from sisapp.accounts.models import AuditEntry
from sisapp.core import jobs
from sisapp.followup.models import FacilityStatus
from sisapp.followup.models.status import status_version
from sisapp.followup.status.services import stale_facilities
from sisapp.operations.access import administrator_page, tabs
from sisapp.operations.services import broker
from sisapp.register.models import Facility

logger = logging.getLogger(__name__)


LAG_LIMIT_SECONDS = 120


_STARTED = timezone.now()


@dataclass
class Health:
    database: str = "ok"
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
        if "down" in (self.database, self.broker) or self.lagging:
            return "failing"
        return "ok" if self.sweep == "ok" else "warning"


def check_health() -> Health:
    health = Health()
    try:
        now = timezone.now()
        for facility in stale_facilities():
            lag = (now - _behind_since(facility)).total_seconds()
            health.behind.append((facility, max(round(lag), 0)))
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


def _behind_since(facility: Facility) -> datetime:
    """The first change that the stored status lacks. Going by the last one would hide a dead
    worker for as long as records keep coming."""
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


@login_not_required
@never_cache
@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    """Open to all, so it names no facility and no host."""
    health = check_health()
    body = {
        "status": health.status,
        "database": health.database,
        "broker": health.broker,
        "sweep": health.sweep,
        "facilities_behind": len(health.behind) if health.database == "ok" else None,
        "lag_seconds": health.lag_seconds,
    }
    return JsonResponse(body, status=503 if health.status == "failing" else 200)


@administrator_page
@never_cache
@require_safe
def system_page(request: HttpRequest) -> HttpResponse:
    database = f"{connection.display_name} {'.'.join(map(str, connection.get_database_version()))}"
    details = [
        ("Version", __version__),
        ("Database", f"{database}, {connection.settings_dict['NAME']}"),
        ("Address", settings.SITE_URL or "SISAPP_URL is not set"),
        ("Encryption", "TLS, at the proxy" if settings.SECURE_SSL_REDIRECT else "None"),
        ("Time zone", settings.TIME_ZONE),
        ("E-mail", f"Through {settings.EMAIL_HOST}" if settings.EMAIL_HOST else "Not set up"),
        ("Single sign-on", "On" if settings.OIDC_RP_CLIENT_ID else "Not set up"),
    ]
    context = {"title": "System", "tabs": tabs(), "health": check_health(), "details": details}
    return render(request, "operations/system.html", context)
