"""One real server, since starting it takes longer than anything that is tried on it."""

import shutil
import socket
import sqlite3
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, closing

import pytest

from sisapp.operations.services.server import MOST_CONNECTIONS, THREADS, _connection_limit
from tests.operations.conftest import failure
from tests.operations.processes import Site

pytestmark = pytest.mark.services


@pytest.fixture(scope="module")
def site(seed, tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("strained"))
    shutil.copytree(seed.folder, site.folder, dirs_exist_ok=True)
    site.token = seed.token
    site.serve()
    yield site
    site.close()


def test_writers_that_wait_for_the_lock_leave_threads_for_readers(site):
    database = sqlite3.connect(site.folder / "sisapp.sqlite3", isolation_level=None, timeout=30)
    with ThreadPoolExecutor(2 * THREADS) as pool, closing(database):
        database.execute("BEGIN IMMEDIATE")
        writes = [pool.submit(site.api, "failures/", failure(n)) for n in range(2 * THREADS)]
        assert not wait(writes, 0.5).done
        assert (site.request("/healthz").status, site.api("tags/").status) == (200, 200)
        assert not any(write.done() for write in writes)
        database.rollback()
    assert {write.result().status for write in writes} == {201}


def test_more_idle_connections_than_the_limit_do_not_stop_the_server(site):
    _connection_limit()  # which lets this process open as many
    with ExitStack() as idle:
        for _ in range(MOST_CONNECTIONS + 50):
            idle.enter_context(socket.create_connection(("127.0.0.1", site.port), 30))
        assert site.request("/login/").status == 200
    assert "reached the connection limit" not in site.processes[0].log.read_text()


def test_restore_refuses_to_run_under_a_live_server(site):
    site.run("backup", "site.backup")
    assert "sisapp serve (process" in site.run("restore", "site.backup", "--force", refused=True)
