"""Inserting many rows quickly, since on SQLite every other writer waits meanwhile.

With Django's `bulk_create`, importing failure reports takes nearly twice as long, and the whole
site cannot save during that time. docs/performance.md has the measurement.
"""

from collections.abc import Sequence
from functools import cache, partial
from typing import Any

from django.db import connections, models, transaction
from django.db.models import Max

FEW = 100  # Fewer rows save too little time to be worth leaving Django's own way.


def insert_rows(model: type[models.Model], rows: Sequence[Any]) -> None:
    """Like `bulk_create`, which spends most of its time on composing SQL for each value.

    The rows hold plain values, and what they link to is saved already.
    """
    database, meta = connections["default"], model._meta
    if database.vendor != "sqlite" or len(rows) < FEW:
        model._default_manager.bulk_create(rows, batch_size=1000)
        return
    with transaction.atomic():  # It holds the write lock, so the next ids are ours.
        last = model._default_manager.aggregate(last=Max("pk"))["last"] or 0
        for pk, row in enumerate(rows, last + 1):
            row.pk, row._state.adding, row._state.db = pk, False, database.alias
        columns = []
        for field in meta.concrete_fields:
            values = [getattr(row, field.attname) for row in rows]
            stored = partial(field.get_db_prep_save, connection=database)
            if isinstance(field, models.JSONField):
                values = list(map(stored, values))
            elif isinstance(field, models.DateField | models.TimeField):
                values = list(map(cache(stored), values))
            columns.append(values)
        names = ", ".join(f'"{field.column}"' for field in meta.concrete_fields)
        marks = ", ".join(["%s"] * len(columns))
        with database.cursor() as cursor:
            cursor.executemany(
                f'INSERT INTO "{meta.db_table}" ({names}) VALUES ({marks})',
                list(zip(*columns, strict=True)),
            )


def update_statistics() -> None:
    """After many new rows. Until autovacuum notices them, PostgreSQL can plan very badly."""
    database = connections["default"]
    if database.vendor == "postgresql":
        with database.cursor() as cursor:
            cursor.execute("ANALYZE (SKIP_LOCKED)")
