"""Trying out a write on a private copy of a facility, so that no other writer has to wait.

SQLite and PostgreSQL both look for a table among a connection's temporary tables first. So with a
temporary table of the same name for each of ours, the ordinary services read and write the copy.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from django.apps import apps
from django.db import connection, models, transaction
from django.db.backends.utils import CursorWrapper

from sisapp.accounts.models import AuditEntry
from sisapp.register.models import Facility

Model = type[models.Model]


@contextmanager
def scratch_copy(facility: Facility) -> Iterator[None]:
    """Everything that the block saves is dropped at its end. The facility may be an unsaved one.

    The copy has no other facility's data, no stored files, and an audit trail that starts empty.
    """
    outermost = not connection.in_atomic_block
    with _deferred(), transaction.atomic(), connection.cursor() as cursor:
        every = apps.get_models(include_auto_created=True)
        ours = [model for model in every if model._meta.app_config.name.startswith("sisapp.")]
        if connection.vendor == "sqlite":
            for model in ours:
                _copy_on_sqlite(cursor, model, facility.pk or 0)
        else:
            if outermost:  # So that all tables are copied as of one moment.
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            cursor.execute("SELECT quote_ident(current_schema())")
            (schema,) = cursor.fetchone()
            cursor.execute(";".join(_on_postgresql(x, schema, facility.pk or 0) for x in ours))
        yield
        transaction.set_rollback(True)


@contextmanager
def _deferred() -> Iterator[None]:
    """On SQLite our transactions begin IMMEDIATE, which takes the write lock at once."""
    connection.ensure_connection()
    usual = getattr(connection, "transaction_mode", None)
    connection.transaction_mode = "DEFERRED"  # type: ignore[attr-defined]
    try:
        yield
    finally:
        connection.transaction_mode = usual  # type: ignore[attr-defined]


def _rows(model: Model, schema: str, facility_id: int) -> str:
    """SQL that selects the rows of a table which the copy needs."""
    fields = model._meta.concrete_fields
    select = f'SELECT * FROM {schema}."{model._meta.db_table}"'
    if model is AuditEntry or any(isinstance(field, models.BinaryField) for field in fields):
        return f"{select} WHERE 1 = 0"
    links = [field for field in fields if isinstance(field, models.ForeignKey) and not field.null]
    for link in links:
        if link.related_model is Facility:
            return f'{select} WHERE "{link.column}" = {facility_id:d}'
    for link in links:
        owner = link.target_field.model._meta
        if any(field.attname == "facility_id" for field in owner.concrete_fields):
            own = (
                f'SELECT "{link.target_field.column}" FROM {schema}."{owner.db_table}" '
                f"WHERE facility_id = {facility_id:d}"
            )
            return f'{select} WHERE "{link.column}" IN ({own})'
    return select


def _copy_on_sqlite(cursor: CursorWrapper, model: Model, facility_id: int) -> None:
    table = model._meta.db_table
    cursor.execute(
        "SELECT sql FROM main.sqlite_master WHERE tbl_name = %s AND sql IS NOT NULL "
        "AND type IN ('table', 'index') ORDER BY type DESC",
        [table],
    )
    create, *indexes = (sql for (sql,) in cursor.fetchall())
    create = re.sub(r' REFERENCES "\w+" \("\w+"\) DEFERRABLE INITIALLY DEFERRED', "", create)
    cursor.execute(create.replace("CREATE TABLE", "CREATE TEMP TABLE", 1))
    cursor.execute(f'INSERT INTO temp."{table}" {_rows(model, "main", facility_id)}')
    for index in indexes:
        cursor.execute(index)


def _on_postgresql(model: Model, schema: str, facility_id: int) -> str:
    table, key = f'"{model._meta.db_table}"', model._meta.pk
    steps = [
        f"CREATE TEMP TABLE {table} (LIKE {schema}.{table} INCLUDING ALL)",
        f"INSERT INTO pg_temp.{table} {_rows(model, schema, facility_id)}",
    ]
    if key is model._meta.auto_field:
        sequence = f"pg_get_serial_sequence('pg_temp.{table}', '{key.column}')"
        steps.append(f'SELECT setval({sequence}, max("{key.column}")) FROM pg_temp.{table}')
    return ";".join([*steps, f"ANALYZE pg_temp.{table}"])
