"""A copy of the whole database in one file, which loads on SQLite or PostgreSQL.

The file is gzipped lines of JSON: a header; for each model an object that names its fields, then
a list for each row; and last the number of rows. The header lists the migrations that had been
applied, and the audit trail's head. `restore` builds the tables as they were then, loads the rows
and migrates onward, so later versions can load the file as long as no released migration is
rewritten or squashed.
"""

import gzip
import json
import zlib
from base64 import b64encode
from collections.abc import Callable, Collection, Iterator
from datetime import date, time
from itertools import islice
from typing import IO, Any, NamedTuple

from django.apps import apps
from django.core.exceptions import ValidationError
from django.core.management.color import no_style
from django.core.management.sql import emit_post_migrate_signal
from django.db import connection, connections, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from sisapp import __version__
from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import AuditEntry, User
from sisapp.accounts.services.trail import BACKUPS, settled_row, site_head
from sisapp.core.commands import NOT_BACKED_UP, refuse_empty_database, refuse_unfit_database
from sisapp.core.database import snapshot
from sisapp.core.errors import Refused
from sisapp.operations.services.presence import running_process
from sisapp.operations.services.verifying import Verdict, verify
from sisapp.register.models import Facility

FORMAT = 1
BATCH = 2000
# Work in progress is left out, since it would not go on after a restore: only these rows are kept.
KEPT_ROWS = {
    "core.job": models.Q(pk=None),
    "operations.process": models.Q(pk=None),
    "exchange.upload": models.Q(state="saved"),
}
CHAINED = ("accounts", "0003_chain_the_audit_trail")
DAMAGED = "The file is damaged or cut short."
UNREADABLE = (gzip.BadGzipFile, zlib.error, EOFError, ValueError)

Model = type[models.Model]
Migrations = Collection[tuple[str, str]]


class Header(NamedTuple):
    version: str
    at: str
    head: str
    migrations: Migrations


def _models_at(loader: MigrationLoader, migrations: Migrations) -> dict[str, Model]:
    state = loader.project_state(list(migrations))
    known = state.apps.get_models(include_auto_created=True)
    return {m._meta.label_lower: m for m in known if m._meta.managed and not m._meta.proxy}


def _fields(model: Model) -> dict[str, models.Field[Any, Any]]:
    return {f.attname: f for f in model._meta.local_concrete_fields if not f.generated}


def _batch(model: Model) -> int:
    """How many rows to hold in memory: few of those that hold a file."""
    holds_files = any(isinstance(field, models.BinaryField) for field in model._meta.fields)
    return 2 if holds_files else BATCH


def _plain(value: object) -> str:
    """Django's own JSON would cut a time's microseconds."""
    if isinstance(value, date | time):
        return value.isoformat()
    return b64encode(value).decode() if isinstance(value, bytes | memoryview) else str(value)


def write_backup(file: IO[bytes]) -> tuple[int, str]:
    """Write the database as it was at one moment, without holding up writers.

    Returns the number of rows, and the audit trail's head, which a database from 1.0.0 lacks.
    """
    refuse_empty_database()
    last_row = settled_row()
    encode = json.JSONEncoder(default=_plain, separators=(",", ":")).encode
    count = 0
    with snapshot(), gzip.GzipFile("", "wb", 5, file) as packed:

        def write(*lines: object) -> None:
            packed.write("".join(f"{encode(line)}\n" for line in lines).encode())

        loader = MigrationLoader(connection)
        applied = sorted(key for key in loader.applied_migrations if key[0] not in NOT_BACKED_UP)
        if any(key not in loader.graph.nodes for key in applied):
            raise Refused("The database is from a newer version. Back it up with that version.")
        header = {"sisapp_backup": FORMAT, "version": __version__, "at": timezone.now()}
        head = site_head(last_row) if CHAINED in applied else ""
        write(header | {"head": head, "migrations": applied})
        for label, model in sorted(_models_at(loader, applied).items()):
            names = list(_fields(model))
            write({"model": label, "fields": names})
            kept = model._base_manager.filter(KEPT_ROWS.get(label, models.Q()))
            rows = kept.order_by("pk").values_list(*names).iterator(_batch(model))
            while some := list(islice(rows, _batch(model))):
                write(*some)
                count += len(some)
        write({"rows": count})
    return count, head


def read_header(packed: gzip.GzipFile) -> Header:
    try:
        header = json.loads(packed.readline(1_000_000))
        if header["sisapp_backup"] == FORMAT:
            migrations = [(app, name) for app, name in header["migrations"]]
            version, at, head = (str(header.get(name, "")) for name in ("version", "at", "head"))
            return Header(version, at, head, migrations)
    except (*UNREADABLE, KeyError, TypeError):
        raise Refused("This file was not made by `sisapp backup`.") from None
    raise Refused("The backup is from a newer version of sisapp. Upgrade first.")


def restore_backup(file: IO[bytes], *, force: bool = False) -> tuple[int, Verdict]:
    """Replace the database with a backup, or leave it as it is.

    Returns the number of rows, and what `verify` finds in them. An altered backup is still loaded,
    since it may be the only one.
    """
    packed = gzip.GzipFile(fileobj=file, mode="rb")
    header = read_header(packed)
    if process := running_process():
        raise Refused(f"{process} is using this database. Stop the server and the workers first.")
    refuse_unfit_database()
    # SQLite lets its tables be rebuilt inside a transaction only if this comes first.
    with connection.constraint_checks_disabled(), transaction.atomic():
        loader = MigrationLoader(connection)
        if any(key not in loader.graph.nodes for key in header.migrations):
            raise Refused(
                f"The backup is from a newer version (sisapp {header.version}, or a newer "
                "Django). Upgrade first."
            )
        if not force and _holds_data():
            raise Refused(
                "This database already has users or facilities. To replace everything in it, "
                "stop the server and workers and add --force."
            )
        _drop_tables(loader)
        executor = MigrationExecutor(connection)
        then = executor.loader.graph.nodes
        plan = executor.migration_plan(executor.loader.graph.leaf_nodes(), clean_start=True)
        wanted = {then[key] for key in header.migrations}
        executor.migrate(None, plan=[step for step in plan if step[0] in wanted])
        try:
            count = _load(packed, _models_at(executor.loader, header.migrations))
        except (*UNREADABLE, KeyError, TypeError, ValidationError) as error:
            raise Refused(f"{DAMAGED} Nothing was changed.") from error
        connection.check_constraints()
        executor = MigrationExecutor(connection)
        executor.migrate(executor.loader.graph.leaf_nodes())
        # The audit trail's triggers come back here, and the catalogue sees that it is loaded.
        emit_post_migrate_signal(0, False, connection.alias, apps=apps, plan=[])
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")
        verdict = verify(head=header.head)
        details = {"version": header.version, "head": header.head, "faults": len(verdict.faults)}
        COMMAND_LINE.entry("restored", BACKUPS, header.at[:200], after=details).save()
    return count, verdict


def _holds_data() -> bool:
    tables = connection.introspection.table_names()
    kept: list[Model] = [User, Facility, AuditEntry]
    return any(m._meta.db_table in tables and m._base_manager.exists() for m in kept)


def _drop_tables(loader: MigrationLoader) -> None:
    """Ours only: the database may hold others."""
    applied = [key for key in loader.applied_migrations if key in loader.graph.nodes]
    ours = {model._meta.db_table for model in _models_at(loader, applied).values()}
    ours |= {*connection.introspection.django_table_names()}
    ours.add(MigrationRecorder.Migration._meta.db_table)
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        for table in sorted(ours):
            cursor.execute(f"DROP TABLE IF EXISTS {connection.ops.quote_name(table)}{cascade}")


def _load(packed: gzip.GzipFile, tables: dict[str, Model]) -> int:
    waiting, count = dict(tables), 0
    lines: Iterator[Any] = map(json.loads, packed)
    line: Any = next(lines, {})
    while "model" in line:
        model = waiting.pop(line["model"])
        insert, batch = _inserter(model, line["fields"]), _batch(model)
        rows = []
        while isinstance(line := next(lines, {}), list):
            rows.append(line)
            count += 1
            if len(rows) == batch:
                insert(rows)
                rows = []
        insert(rows)
    # Reading to the very end is what makes gzip compare its checksum.
    if waiting or line != {"rows": count} or packed.read(1):
        raise EOFError
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
            cursor.execute(statement)
    return count


def _inserter(model: Model, names: list[str]) -> Callable[[list[list[Any]]], None]:
    """Plain SQL, since saving through the model would stamp its times anew."""
    known, database = _fields(model), connections["default"]
    if sorted(names) != sorted(known):
        raise Refused(f"The backup's {model._meta.label} does not match its migrations.")
    fields = [known[name] for name in names]
    table, *columns = map(
        database.ops.quote_name, [model._meta.db_table, *(str(field.column) for field in fields)]
    )
    sql = f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({', '.join(['%s'] * len(columns))})"

    def stored(field: Any, value: Any) -> Any:
        if value is None and isinstance(field, models.JSONField) and not field.null:
            return field.get_db_prep_value(None, database)  # JSON's null, not SQL's
        return field.get_db_prep_save(field.to_python(value), database)

    def insert(rows: list[list[Any]]) -> None:
        values = [[stored(*pair) for pair in zip(fields, row, strict=True)] for row in rows]
        with database.cursor() as cursor:
            cursor.executemany(sql, values)

    with database.cursor() as cursor:
        cursor.execute(f"DELETE FROM {table}")  # A migration may have put rows there.
    return insert
