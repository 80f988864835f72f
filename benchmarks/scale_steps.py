"""The steps of `benchmarks.scale`. Each runs in a process of its own and prints JSON."""

# ruff: noqa: E402

import itertools
import json
import math
import resource
import socket
import statistics
import subprocess
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from http.client import HTTPConnection
from typing import Any

import django

django.setup()

from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from benchmarks import large_plant
from benchmarks.pages import pages
from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import Role, User
from sisapp.accounts.services.tokens import create_token
from sisapp.followup.models import FacilityStatus
from sisapp.followup.status.services import refresh
from sisapp.records.resources import FAILURES
from sisapp.register.models import Facility, Tag

STEP, SIFS, REPEATS = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
CODE = f"SCALE-{SIFS}"
API = f"/api/v1/facilities/{CODE}/"
WRITE_SECONDS = 5


def seconds(work: Callable[[], object], clock: Callable[[], float] = time.perf_counter) -> float:
    started = clock()
    work()
    return clock() - started


def failure(tag: str, mode: str) -> dict[str, str]:
    day = timezone.localdate().isoformat()
    return {"reference": uuid.uuid4().hex, "tag": tag, "date": day, "failure_mode": mode}


def valves() -> Iterator[str]:
    tags = Tag.objects.filter(facility__code=CODE, type__type="Shutdown valve")
    return itertools.cycle(list(tags.values_list("tag", flat=True)))


def build() -> dict[str, Any]:
    call_command("migrate", verbosity=0)
    if Facility.objects.exclude(code__startswith="SCALE-").exists():
        sys.exit("This database is in use. Give the benchmark an empty one.")
    large_plant.add_paperwork(large_plant.build(CODE, SIFS))
    return {}


def recompute() -> dict[str, Any]:
    facility, times = Facility.objects.get(code=CODE), []
    for rows in facility.sif_statuses, facility.due_tests:
        rows.all().delete()
    for tag in itertools.islice(valves(), 6):
        FAILURES.save_one(facility=facility, actor=COMMAND_LINE, row=failure(tag, "FTC"))
        times.append(seconds(lambda: refresh(facility)))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return {
        "first_recompute": times[0],
        "recompute": statistics.median(times[1:]),
        "memory_mb": peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6,
    }


def baseline() -> dict[str, Any]:
    def loading(*names: str) -> float:
        tables = [apps.get_model(name).objects.filter(facility__code=CODE) for name in names]
        tries = (seconds(lambda: [list(t.order_by()) for t in tables]) for _ in range(5))
        return statistics.median(tries)

    reports = ("register.Tag", "register.Sif", "records.FailureReport")
    others = (f"records.{name}" for name in ("ProofTest", "Demand", "Bypass", "Outage"))
    return {"load_reports": loading(*reports), "load_records": loading(*reports, *others)}


class Site:
    """The running server, as an administrator's browser and a maintenance system see it."""

    def __init__(self, port: int) -> None:
        user, _ = User.objects.get_or_create(username="benchmark", is_superuser=True, is_staff=True)
        token = create_token(actor=COMMAND_LINE, user=user, facility="", role=Role.APPROVER)
        self.port = port
        self.client = Client(raise_request_exception=False, HTTP_HOST="localhost")
        self.client.force_login(user, settings.AUTHENTICATION_BACKENDS[-1])
        session = self.client.cookies[settings.SESSION_COOKIE_NAME]
        self.headers = {
            "Cookie": f"{session.key}={session.value}",
            "Authorization": f"Bearer {token}",
            "Content-Type": "application/json",
        }

    def ask(self, address: str, body: object = None) -> None:
        link = HTTPConnection("127.0.0.1", self.port, timeout=300)
        link.request("POST" if body else "GET", address, body and json.dumps(body), self.headers)
        response = link.getresponse()
        content = response.read()
        link.close()
        if response.status >= 300:
            raise RuntimeError(f"{address}: {response.status} {content[:300]!r}")


@contextmanager
def running_site() -> Iterator[Site]:
    with socket.create_server(("127.0.0.1", 0)) as spare:
        site = Site(spare.getsockname()[1])
    commands = [["serve", "--port", str(site.port)]]
    commands += [["worker", "--beat"]] if settings.REDIS_URL else []
    with ExitStack() as stack:
        for command in commands:
            line = [sys.executable, "-m", "sisapp", *command]
            process = stack.enter_context(subprocess.Popen(line, stdout=subprocess.DEVNULL))
            stack.callback(process.terminate)
        for tries_left in reversed(range(300)):
            try:
                site.ask(API)
                break
            except ConnectionError:
                if not tries_left:
                    raise
                time.sleep(0.2)
        yield site


def time_pages(site: Site) -> dict[str, Any]:
    timed, skipped = {}, {}
    for name, address, code in pages(site.client, CODE):
        if code != 200:
            skipped[name] = code
            continue
        with CaptureQueriesContext(connection) as queries:
            site.client.get(address)
        count = len(queries)
        cpu = seconds(lambda address=address: site.client.get(address), time.process_time)
        slow = seconds(lambda address=address: site.ask(address)) > 3
        tries = range(1 if slow else REPEATS)
        times = sorted(seconds(lambda address=address: site.ask(address)) for _ in tries)
        timed[name] = {"p95": times[math.ceil(0.95 * len(times)) - 1], "queries": count, "cpu": cpu}
    return {"pages": timed, "skipped": skipped}


def wait_for_status() -> None:
    """Watches what is stored, as a page does: `status/` would compute it by itself."""
    wanted, deadline = Facility.objects.get(code=CODE).revision, time.monotonic() + 120
    while not FacilityStatus.objects.filter(facility__code=CODE, revision__gte=wanted).exists():
        if time.monotonic() > deadline:
            raise TimeoutError("The status did not catch up.")
        time.sleep(0.02)


def writes_per_second(site: Site, clients: int, size: int = 1) -> float:
    """While the status is being recomputed, as it would be."""
    tags, started = valves(), time.perf_counter()

    def write(_: int) -> int:
        count = 0
        while time.perf_counter() - started < WRITE_SECONDS:
            rows = [failure(next(tags), "SPO") for _ in range(size)]
            site.ask(API + "failures/", rows if size > 1 else rows[0])
            count += size
        return count

    with ThreadPoolExecutor(clients) as pool:
        return sum(pool.map(write, range(clients))) / (time.perf_counter() - started)


def serve() -> dict[str, Any]:
    with running_site() as site:
        # The plan is solved once, in a thread. Pages are timed when that has finished.
        first_plan = seconds(lambda: site.ask(API + "plan/"))
        site.client.get(API + "plan/")
        found, tags = time_pages(site) | {"first_plan": first_plan}, valves()

        def report() -> None:
            site.ask(API + "failures/", failure(next(tags), "FTC"))
            wait_for_status()

        latencies = []
        for _ in range(5):
            latencies.append(seconds(report))
            time.sleep(1)
        found |= {"latency": max(latencies), "bulk_writes": writes_per_second(site, 1, 1000)}
        found |= {f"writes_{clients}": writes_per_second(site, clients) for clients in (1, 8)}
        wait_for_status()
    return found


if __name__ == "__main__":
    steps = {step.__name__: step for step in (build, recompute, baseline, serve)}
    print(json.dumps(steps[STEP]()))
