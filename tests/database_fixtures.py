"""Two short cuts on SQLite, for what hundreds of tests repeat. PostgreSQL takes the long way."""

import sqlite3
from contextlib import closing
from datetime import datetime, timedelta
from typing import NamedTuple

import pytest
from django.core.management.commands import flush
from django.db import connection
from django.utils import timezone

from sisapp.accounts.audit import unprotect_trail
from sisapp.accounts.models import AuditChain
from sisapp.register.models import Facility

# Repeated rows keep the times of their first writing, so a recording is used only while it is new.
FRESH = timedelta(seconds=30)


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    """After a test that commits, `flush` brings the database back to what the migrations made."""
    handle = flush.Command.handle

    def copy_back(command, **options):
        connection.ensure_connection()
        migrated.backup(connection.connection)

    def empty_every_table(command, **options):
        unprotect_trail()  # `post_migrate` puts the triggers back.
        return handle(command, **options)

    with closing(sqlite3.connect(":memory:")) as migrated, pytest.MonkeyPatch.context() as patch:
        if connection.vendor == "sqlite":
            with django_db_blocker.unblock():
                connection.ensure_connection()
                connection.connection.backup(migrated)
            patch.setattr(flush.Command, "handle", copy_back)
        else:
            patch.setattr(flush.Command, "handle", empty_every_table)
        yield


class Recording(NamedTuple):
    before: list
    made_at: datetime
    statements: list


_recordings = {}


def write_once(write):
    """Call `write()`, or repeat the SQL that it sent when it last found the database the same.

    `write` is a function of a fixture, which only writes rows, and the same rows for every test.
    The fixture must read what it returns from the database.
    """
    if connection.vendor != "sqlite" or not connection.in_atomic_block:
        write()
        return
    last_ids = tuple(connection.connection.execute("SELECT * FROM sqlite_sequence"))
    key = write.__code__, last_ids, timezone.localdate(), timezone.get_current_timezone_name()
    before = [*AuditChain.objects.values_list(), *Facility.objects.values_list()]
    last = _recordings.get(key)
    if last and last.before == before and last.made_at <= timezone.now() < last.made_at + FRESH:
        with connection.cursor() as cursor:
            for sql, values, many in last.statements:
                (cursor.executemany if many else cursor.execute)(sql, values)
        return
    statements = []

    def record(execute, sql, values, many, context):
        values = list(values) if many else values
        answer = execute(sql, values, many, context)
        if not sql.startswith("SELECT"):
            statements.append((sql, values, many))
        return answer

    with connection.execute_wrapper(record):
        write()
    _recordings[key] = Recording(before, timezone.now(), statements)
