"""A heartbeat in Redis, which only beat, the broker and a worker together can keep alive."""

from django.conf import settings
from redis import Redis
from redis.backoff import NoBackoff
from redis.retry import Retry

HEARTBEAT = "sisapp:heartbeat"
QUIET_SECONDS = 60  # The sweep renews the heartbeat every ten seconds.


def _redis() -> Redis:
    """Gives up quickly, since a health check must answer."""
    return Redis.from_url(
        settings.REDIS_URL, socket_timeout=1, socket_connect_timeout=1, retry=Retry(NoBackoff(), 0)
    )


def note_heartbeat(**kwargs: object) -> None:
    if settings.REDIS_URL:
        with _redis() as client:
            client.set(HEARTBEAT, 1, ex=QUIET_SECONDS)


def sweep_is_running() -> bool:
    with _redis() as client:
        return bool(client.exists(HEARTBEAT))
