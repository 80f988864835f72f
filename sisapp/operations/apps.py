from typing import Any

from django.apps import AppConfig
from django.conf import settings
from django.db.backends.signals import connection_created


def _without_jit(connection: Any, **kwargs: Any) -> None:
    """PostgreSQL compiles a query that it expects to be costly: seconds, to save milliseconds.

    It is a statement and not an option of the connection, which a pooler might refuse.
    """
    if connection.vendor == "postgresql":
        connection.connection.execute("SET jit = off")


class OperationsConfig(AppConfig):
    name = "sisapp.operations"

    def ready(self) -> None:
        connection_created.connect(_without_jit)
        if settings.REDIS_URL:  # Without a broker, no command waits for the import of these.
            import sisapp.celery  # noqa: F401 (or a command's last message would wait for it)
            from sisapp.core import jobs
            from sisapp.operations.services.broker import note_heartbeat

            jobs.swept.connect(note_heartbeat)
