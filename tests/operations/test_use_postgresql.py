"""What sisapp assumes of PostgreSQL, on a server of the tests' own."""

from uuid import uuid4

import psycopg
import pytest
from django.db.utils import ConnectionHandler

from sisapp.core import commands
from sisapp.core.errors import Refused
from sisapp.followup import tasks

pytestmark = pytest.mark.services


@pytest.fixture
def connect(postgres, django_db_blocker, monkeypatch):
    """Points the two modules at a database on that server."""
    opened = []

    def to(name, user="sisapp"):
        address = {"HOST": "127.0.0.1", "PORT": postgres.port, "NAME": name, "USER": user}
        handler = ConnectionHandler({"default": {"ENGINE": "sisapp.core.postgresql", **address}})
        opened.append(handler["default"])
        monkeypatch.setattr(tasks, "connections", handler)
        for module in tasks, commands:
            monkeypatch.setattr(module, "connection", handler["default"])
        return handler["default"]

    with django_db_blocker.unblock():
        yield to
        for connection in opened:
            connection.close()


def test_the_recompute_s_lock_lives_in_a_transaction_as_a_pooler_needs(connect):
    with connect("postgres").cursor() as cursor:
        holders = (
            "SELECT state FROM pg_locks JOIN pg_stat_activity USING (pid) "
            "WHERE locktype = 'advisory' AND datname = 'postgres'"
        )
        with tasks._claim(1) as first, tasks._claim(1) as second:
            assert (first, second) == (True, False)
            cursor.execute(holders)
            assert cursor.fetchall() == [("idle in transaction",)]
        cursor.execute(holders)
        assert cursor.fetchall() == []


def test_no_cursor_stays_on_the_server_outside_a_transaction(connect):
    connection = connect("postgres")
    with connection.chunked_cursor() as rows, connection.cursor() as cursor:
        rows.execute("SELECT generate_series(1, 10)")
        cursor.execute("SELECT name FROM pg_cursors")
        assert cursor.fetchall() == []


@pytest.mark.parametrize(
    ("options", "cause"),
    [("OWNER {} ENCODING 'LATIN1' LOCALE 'C'", "not in UTF-8"), ("", "may not create tables")],
)
def test_a_database_that_is_not_owned_or_not_utf8_is_refused(connect, postgres, options, cause):
    name = f"site_{uuid4().hex}"
    with psycopg.connect(postgres.url(), autocommit=True) as server:
        server.execute(f"CREATE USER {name}")
        server.execute(f"CREATE DATABASE {name} TEMPLATE template0 {options.format(name)}")
    with psycopg.connect(postgres.url(name)) as database:  # as it is from PostgreSQL 15 on
        database.execute("REVOKE CREATE ON SCHEMA public FROM PUBLIC")
    connect(name, user=name)
    with pytest.raises(Refused, match=cause):
        commands.migrate()
