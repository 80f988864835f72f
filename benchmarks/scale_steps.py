"""The steps of `benchmarks.scale`. Each runs in a process of its own and prints JSON."""

# ruff: noqa: E402

import itertools
import json
import math
import os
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
from functools import partial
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
from sisapp.followup.indicators.services import indicators_of
from sisapp.followup.models import FacilityStatus
from sisapp.followup.status.services import current_status, refresh
from sisapp.records.models import FailureReport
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


def recomputes(count: int) -> list[float]:
    """The seconds of each, after one more DU report."""
    facility, times = Facility.objects.get(code=CODE), []
    for tag in itertools.islice(valves(), count):
        FAILURES.save_one(facility=facility, actor=COMMAND_LINE, row=failure(tag, "FTC"))
        times.append(seconds(lambda: refresh(facility)))
    return times


def recompute() -> dict[str, Any]:
    facility = Facility.objects.get(code=CODE)
    for rows in facility.sif_statuses, facility.due_tests:
        rows.all().delete()
    first, *later = recomputes(6)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return {
        "first_recompute": first,
        "recompute": statistics.median(later),
        "memory_mb": peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6,
    }


def baseline() -> dict[str, Any]:
    """As for the recompute, the first time is left out and the median of five is taken."""
    records = (
        "FailureReport",
        "ProofTest",
        "Demand",
        "Bypass",
        "Outage",
        "Deferral",
        "Replacement",
    )
    names = ("register.Tag", "register.Sif", *(f"records.{name}" for name in records))
    tables = [apps.get_model(name).objects.filter(facility__code=CODE) for name in names]
    _, *later = (seconds(lambda: [list(t.order_by()) for t in tables]) for _ in range(6))
    return {"load_records": statistics.median(later)}


def exact() -> dict[str, Any]:
    facility = Facility.objects.filter(code=CODE)
    facility.update(method="exact")
    _, *later = recomputes(6)
    facility.update(method="pds")
    recomputes(1)
    return {"exact": statistics.median(later)}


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
    environment = os.environ | {"DJANGO_SETTINGS_MODULE": "benchmarks.bare_site"}
    with ExitStack() as stack:
        for command in commands:
            line = [sys.executable, "-m", "sisapp", *command]
            process = subprocess.Popen(line, stdout=subprocess.DEVNULL, env=environment)
            stack.enter_context(process)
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
            cpu = seconds(partial(site.client.get, address), time.process_time)
        count, ask = len(queries), partial(site.ask, address)
        times = sorted(seconds(ask) for _ in range(1 if seconds(ask) > 2 else REPEATS))
        timed[name] = {
            "median": statistics.median(times),
            "p95": times[math.ceil(0.95 * len(times)) - 1],
            "queries": count,
            "cpu": cpu,
        }
    return {"pages": timed, "skipped": skipped}


def wait_for_status() -> None:
    """Watches what is stored, as a page does: `status/` would compute it by itself."""
    wanted, deadline = Facility.objects.get(code=CODE).revision, time.monotonic() + 120
    while not FacilityStatus.objects.filter(facility__code=CODE, revision__gte=wanted).exists():
        if time.monotonic() > deadline:
            raise TimeoutError("The status did not catch up.")
        time.sleep(0.02)


def requests_per_second(send: Callable[[], None], clients: int = 1) -> float:
    """It starts with the status up to date. sisapp's own writes then set off recomputes."""
    wait_for_status()
    started = time.perf_counter()

    def keep_sending(_: int) -> int:
        count = 0
        while time.perf_counter() - started < WRITE_SECONDS:
            send()
            count += 1
        return count

    with ThreadPoolExecutor(clients) as pool:
        return sum(pool.map(keep_sending, range(clients))) / (time.perf_counter() - started)


def time_writes(site: Site) -> dict[str, float]:
    tags, held = valves(), FailureReport.objects.get(facility__code=CODE, reference="failures-7")
    ids = {"facility": held.facility_id, "tag": held.tag_id, "failure_mode": held.failure_mode_id}

    def one() -> None:
        site.ask(API + "failures/", failure(next(tags), "SPO"))

    def thousand() -> None:
        site.ask(API + "failures/", [failure(next(tags), "SPO") for _ in range(1000)])

    def bare() -> None:
        row = failure("", "")
        site.ask("/bare/", {**row, **ids, "folded_key": row["reference"]})

    # The bare view comes last, since the reports that it saves have no class.
    return {
        "writes_1": requests_per_second(one),
        "writes_8": requests_per_second(one, 8),
        "bulk_writes": 1000 * requests_per_second(thousand),
        "bare_writes": requests_per_second(bare),
    }


def serve() -> dict[str, Any]:
    status = current_status(Facility.objects.get(code=CODE))
    figures = {"first_indicators": seconds(lambda: indicators_of(status, wait=True))}
    with running_site() as site:
        # The plan is solved once, in the background. Pages are timed when that has finished.
        figures["first_plan"] = seconds(lambda: site.ask(API + "plan/"))
        site.client.get(API + "plan/")
        timed_pages, tags = time_pages(site), valves()

        def report() -> None:
            site.ask(API + "failures/", failure(next(tags), "FTC"))
            wait_for_status()

        latencies = []
        for _ in range(5):
            latencies.append(seconds(report))
            time.sleep(1)
        return figures | timed_pages | {"latency": max(latencies)} | time_writes(site)


if __name__ == "__main__":
    steps = {step.__name__: step for step in (build, recompute, baseline, exact, serve)}
    print(json.dumps(steps[STEP]()))
