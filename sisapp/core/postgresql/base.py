"""Django's PostgreSQL backend, able to work behind a pooler that lends by the transaction."""

from typing import Any

from django.db.backends.postgresql import base


class DatabaseWrapper(base.DatabaseWrapper):
    def chunked_cursor(self) -> Any:
        """Outside a transaction, the next fetch might reach another of the pooler's connections."""
        return super().chunked_cursor() if self.in_atomic_block else self.cursor()
