"""Two web processes, PostgreSQL, Redis and a worker."""

import copy
import json
import re
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from sisapp.studies.calculations.services import example_documents
from tests.operations.processes import eventually, free_port
from tests.operations.test_survive_faults import writes_held

pytestmark = pytest.mark.services
PERIOD = {"start": "2025-01-01", "end": "2025-12-31"}


def upload(site, rows, tag="27-XSV-0011"):
    lines = "".join(f"T-{n},{tag},2025-01-01,full,pass\n" for n in range(rows))
    body = (
        '--edge\r\nContent-Disposition: form-data; name="file"; filename="tests.csv"\r\n\r\n'
        f"reference,tag,date,kind,result\n{lines}\r\n--edge--\r\n"
    ).encode()
    return site.api("import/tests/", body, content_type="multipart/form-data; boundary=edge")


def test_long_requests_are_answered_by_a_worker_and_one_that_dies_says_so(site):
    _, session = site.log_in("admin", site.processes[0].wait_for(r"Password: (\S+)")[1])
    second = copy.copy(site)
    second.port = free_port()
    second.serve()
    worker, jobs = site.worker(), []

    def by_worker(answer):
        jobs.append(answer)
        taken = r"run_job\S+ received"
        eventually(lambda: len(re.findall(taken, worker.log.read_text())) == len(jobs), 5)
        return answer

    def calculate(query):
        headers = {"Authorization": f"Bearer {site.token}", "Content-Type": "application/json"}
        study = json.dumps(example_documents()["topside-hipps"])
        return site.request(f"/api/v1/calculations/?method=simulation&{query}", study, headers)

    refused = by_worker(upload(site, 1, "UNKNOWN"))
    assert (refused.status, "UNKNOWN" in refused.json["problems"][0]["message"]) == (400, True)
    assert by_worker(upload(site, 2001)).json["added"] == 2001
    assert len(by_worker(second.api("export/tests.csv")).text.splitlines()) == 2002
    trail = by_worker(site.request("/f/NORTH/audit/?export=csv&kind=tests", headers=session))
    assert len(trail.text.splitlines()) == 2002
    assert by_worker(calculate("samples=1000")).json["method"] == "simulation"
    assert by_worker(calculate("samples=1")).json["problems"][0]["field"] == "samples"
    methods = by_worker(site.request("/f/NORTH/sifs/SIF-029/methods/", headers=session))
    assert "Monte Carlo" in methods.text
    assert by_worker(site.api("reports/", PERIOD)).json["reference"] == "FR-0001"
    assert by_worker(second.api("audit/verify/")).json["intact"]
    assert by_worker(site.api("plan/")).json == second.api("plan/").json

    with ThreadPoolExecutor() as pool, writes_held(site, "followup_report") as waiting:
        issuing = pool.submit(second.api, "reports/", PERIOD)
        eventually(waiting)
        worker.kill()
        with psycopg.connect(site.env["DATABASE_URL"]) as database:  # to spare the wait
            database.execute("UPDATE core_job SET silences = 1, checked_at = '2020-01-01'")
        answer = issuing.result()
    assert (answer.status, answer.json["code"]) == (503, "unavailable")
    assert "stopped before it was finished" in answer.json["detail"]
    assert site.api("reports/").json["count"] == 1
