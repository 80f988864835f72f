"""Reading the database as it is at one moment."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from django.db import connection, transaction
from django.db.models.expressions import RawSQL


@contextmanager
def snapshot() -> Iterator[None]:
    """Read one moment's data without making writers wait. Write nothing inside."""
    connection.ensure_connection()
    if connection.in_atomic_block or getattr(connection.connection, "in_transaction", False):
        yield
    elif connection.vendor == "sqlite":
        # `atomic` would begin IMMEDIATE, and so take the write lock.
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                connection.connection.rollback()
    else:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            yield


def id_list(ids: Iterable[int]) -> RawSQL:
    """For `__in`. Django would check each of thousands of ids again for every query."""
    return RawSQL(",".join([f"{pk:d}" for pk in ids]) or "NULL", ())
