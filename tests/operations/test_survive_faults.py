"""Whatever dies, no acknowledged record is lost or doubled, and the status catches up."""

import http.client
import os
import re
import signal
import sqlite3
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import psycopg
import pytest
from celery import Celery

from tests.conftest import EXAMPLE
from tests.operations.conftest import caught_up, failure, references, stored, valve_failures
from tests.operations.processes import eventually

pytestmark = pytest.mark.services
RECOMPUTE = "sisapp.followup.tasks.recompute"


def health(site):
    answer = site.request("/healthz")
    return {"code": answer.status, **answer.json}


def seconds_to_report(site, name):
    """The middle one of three, so that one hiccup of a busy machine does not count."""
    took = []
    for n in range(3):
        started = time.monotonic()
        assert site.api("failures/", failure(f"{name}-{n}")).status == 201
        took.append(time.monotonic() - started)
    return sorted(took)[1]


def tasks_done(worker):
    return len(re.findall(rf"{RECOMPUTE}\S+ succeeded", worker.log.read_text()))


@contextmanager
def writes_held(site, table):
    """Stops whoever writes to the table, mid-transaction. Gives a count of those waiting."""
    with psycopg.connect(site.env["DATABASE_URL"]) as connection:
        connection.execute(f"LOCK TABLE {table} IN SHARE MODE")
        waiting = (
            f"SELECT count(*) FROM pg_locks WHERE NOT granted AND relation = '{table}'::regclass"
        )
        yield lambda: connection.execute(waiting).fetchone()[0]


def test_a_worker_carries_three_reports_to_the_status_and_one_sent_twice_counts_once(site):
    before = stored(site)
    sent = [site.api("failures/", failure(f"F{n}", f"27-XSV-001{n}")) for n in (1, 2, 3, 3)]
    assert [answer.status for answer in sent] == [201, 201, 201, 200]
    assert (stored(site)["stale"], valve_failures(stored(site))) == (True, 0)
    assert (health(site)["facilities_behind"], health(site)["sweep"]) == (1, "not running")

    site.worker()  # no sweep, so it is the messages that do it
    after = caught_up(site)

    def current(status):
        return next(sif for sif in status["sifs"] if sif["sif"] == "SIF-029")["current"]["pfd_avg"]

    assert valve_failures(after) == 3
    assert current(after) > current(before)
    assert health(site)["lag_seconds"] == 0
    at_new_year = site.api("status/?as_of=2025-12-31").json
    assert current(at_new_year) == pytest.approx(1.024e-2, rel=1e-3)


def test_pages_look_stale_until_a_worker_runs_and_one_bad_sif_stops_no_other(site):
    _, session = site.log_in("admin", site.processes[0].wait_for(r"Password: (\S+)")[1])

    def looks_stale():
        pages = ["", "sifs/", "sifs/SIF-029/", "populations/", "tags/27-XSV-0001/"]
        texts = [site.request(f"/f/NORTH/{page}", headers=session).text for page in pages]
        return {"Updating" in text for text in texts}

    before = {sif["sif"]: sif["current"] for sif in stored(site)["sifs"]}
    assert site.api("sifs/", {"sif": "A-0", "name": "No groups", "sil_target": 1}).status == 201
    assert looks_stale() == {True}
    site.worker()
    bad, *others = caught_up(site)["sifs"]
    assert (bad["sif"], bad["state"], bad["current"]["met"]) == ("A-0", "error", False)
    assert {sif["sif"]: sif["current"] for sif in others} == before
    assert looks_stale() == {False}


def test_reports_are_accepted_while_redis_is_away_and_counted_when_it_returns(site, redis):
    site.worker("--beat")
    eventually(lambda: health(site)["status"] == "ok")
    # Frozen, Redis takes connections and never answers: a write that waited for it would hang.
    os.kill(redis.process.popen.pid, signal.SIGSTOP)
    assert seconds_to_report(site, "FROZEN") < 1
    assert health(site)["broker"] == "down"
    redis.process.kill()
    assert seconds_to_report(site, "GONE") < 1
    assert (stored(site)["stale"], valve_failures(stored(site))) == (True, 0)
    assert health(site).items() >= {"code": 503, "broker": "down", "database": "ok"}.items()

    redis.start()
    assert valve_failures(caught_up(site)) == 6
    eventually(lambda: health(site)["status"] == "ok")
    assert site.api("failures/", failure("BACK")).status == 201
    assert valve_failures(caught_up(site)) == 7


def test_a_worker_killed_while_storing_leaves_the_old_status_whole_and_stale(site):
    worker, before = site.worker(), stored(site)
    with writes_held(site, "followup_sifstatus") as waiting:
        assert site.api("failures/", failure("KILLED")).status == 201
        eventually(waiting)
        worker.kill()
    assert stored(site) == before | {"stale": True}
    site.worker("--beat")
    assert valve_failures(caught_up(site)) == 1


def test_messages_that_come_twice_or_late_change_nothing(site, redis):
    workers = [site.worker(), site.worker()]
    with ThreadPoolExecutor() as pool, Celery(broker=redis.url, set_as_current=False) as sender:

        def repeat(times):
            done = sum(map(tasks_done, workers))
            for _ in range(times):
                sender.send_task(RECOMPUTE, [1])
            eventually(lambda: sum(map(tasks_done, workers)) >= done + times)

        # One worker is held with the first report's status, so later messages overtake it.
        with writes_held(site, "followup_sifstatus") as waiting:
            assert site.api("failures/", failure("FIRST")).status == 201
            eventually(waiting)
            repeat(3)
            second = pool.submit(site.api, "failures/", failure("SECOND"))
        assert second.result().status == 201
        status = caught_up(site)
        assert valve_failures(status) == 2
        repeat(5)
    assert stored(site) == status


def test_two_workers_take_a_facility_each(site):
    assert site.run("import", "tags", EXAMPLE / "tags.csv", "--facility", "SOUTH")
    site.api("failures/", failure("SHARED"))
    with writes_held(site, "followup_facilitystatus") as waiting:
        workers = [site.worker(), site.worker("--beat")]
        eventually(lambda: waiting() == 2)
    eventually(lambda: health(site)["facilities_behind"] == 0)
    eventually(lambda: all(map(tasks_done, workers)))


def test_a_database_crash_gives_503_and_keeps_all_that_was_acknowledged(site, postgres):
    site.worker("--beat")
    answers, stop = {}, threading.Event()

    def write(client):
        for n in range(200):
            if not stop.wait(0.05):
                reference = f"CRASH-{client}-{n}"
                answers[reference] = site.api("failures/", failure(reference)).status

    with ThreadPoolExecutor() as pool:
        writers = pool.map(write, range(4))
        try:
            eventually(lambda: len(answers) > 12)
            postgres.crash()
            try:
                eventually(lambda: 503 in list(answers.values()))
                assert health(site).items() >= {"code": 503, "database": "down"}.items()
                assert site.api("tags/").json["code"] == "unavailable"
                page = site.request("/", headers={"Cookie": f"sessionid={'a' * 32}"})
                assert (page.status, "Traceback" in page.text) == (503, False)
            finally:
                postgres.start()
        finally:
            stop.set()
        list(writers)

    assert set(answers.values()) == {201, 503}
    acknowledged = {reference for reference, status in answers.items() if status == 201}
    assert acknowledged <= set(references(site, "CRASH"))
    for reference in answers.keys() - acknowledged:
        assert site.api("failures/", failure(reference)).status in (200, 201)
    assert references(site, "CRASH") == sorted(answers)
    assert valve_failures(caught_up(site)) == len(answers)


@contextmanager
def sqlite_mid_write(site):
    """Gives a check for rows that have reached the disk and are not committed."""
    path = site.folder / "sisapp.sqlite3"
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        # At the file's last row, spill the cache into the log and then count for hours.
        connection.executescript("""
            CREATE TABLE ballast (bytes);
            CREATE TRIGGER dawdle AFTER INSERT ON records_prooftest WHEN NEW.reference = 'T-2999'
            BEGIN
                INSERT INTO ballast VALUES (zeroblob(50000000));
                SELECT count(*) FROM register_tag a, register_tag b, register_tag c,
                    register_tag d, register_tag e;
            END""")
        yield lambda: path.with_suffix(".sqlite3-wal").stat().st_size > 10_000_000
        connection.execute("DROP TRIGGER dawdle")


@pytest.mark.parametrize("database", ["sqlite", "postgres"])
def test_a_server_killed_mid_import_saves_none_of_the_file(new_site, database):
    site = new_site(database)
    server = site.serve()
    rows = "".join(f"T-{n},27-XSV-0011,2025-01-01,full,pass\n" for n in range(3000))
    body = (
        '--edge\r\nContent-Disposition: form-data; name="file"; filename="tests.csv"\r\n\r\n'
        f"reference,tag,date,kind,result\n{rows}\r\n--edge--\r\n"
    ).encode()

    def upload():
        return site.api("import/tests/", body, content_type="multipart/form-data; boundary=edge")

    def counts():
        return [site.api(path).json["count"] for path in ("tests/", "audit/?kind=tests")]

    revision = site.api("").json["revision"]
    sqlite = database == "sqlite"
    hold = sqlite_mid_write(site) if sqlite else writes_held(site, "accounts_auditentry")
    with ThreadPoolExecutor() as pool, hold as half_written:
        sending = pool.submit(upload)
        try:
            eventually(half_written)
        finally:
            server.kill()
        with pytest.raises((ConnectionError, http.client.HTTPException)):
            sending.result()

    site.serve()
    assert (counts(), site.api("").json["revision"]) == ([0, 0], revision)
    assert upload().json["added"] == 3000
    assert counts() == [3000, 3000]


@pytest.mark.parametrize("database", ["sqlite", "postgres"])
def test_twenty_clients_at_once_lose_and_double_nothing(new_site, database):
    site = new_site(database)
    site.serve()
    together = threading.Barrier(20)

    def client(number):
        together.wait()
        own = [f"RUSH-{number}-{n}" for n in range(3)]
        return [(each, site.api("failures/", failure(each)).status) for each in ["RUSH-ALL", *own]]

    with ThreadPoolExecutor(20) as pool:
        answers = [answer for sent in pool.map(client, range(20)) for answer in sent]
    assert Counter(status for _, status in answers) == {201: 61, 200: 19}
    assert references(site, "RUSH") == sorted({reference for reference, _ in answers})
    assert site.api("audit/?kind=failures&search=RUSH").json["count"] == 61
    assert valve_failures(caught_up(site)) == 61
