"""Time the import of failure reports: python -m benchmarks.imports [--rows 100000].

Each measurement has a process and an empty SQLite database of its own. The yardstick is a bare
`bulk_create` of the same reports, with no reading, checking or audit trail.
"""

import argparse
import json
import os
import random
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta

TAGS = 2000
MAX_RATIO, MAX_MB, MAX_GROWTH, MAX_WAIT_SECONDS = 10, 500, 13, 2
HEADING = ["reference", "tag", "date", "failure_mode", "detection", "description"]


def invented_reports(count: int) -> list[list]:
    rng = random.Random(1)
    return [
        [
            str(10_000_000 + number),
            f"XV-{rng.randrange(TAGS)}",
            date(2015, 1, 1) + timedelta(rng.randrange(3650)),
            rng.choice(["FTC", "DOP", "ELU", "SER", "SPO", "AIR"]),
            rng.choice(["Functional test", "Inspection", "Casual observation"]),
            f"Invented report {number}: found during the round, and repaired",
        ]
        for number in range(count)
    ]


def measure(how: str, count: int) -> dict[str, float]:
    import django

    django.setup()
    from django.core.management import call_command

    from sisapp.accounts.audit import COMMAND_LINE
    from sisapp.accounts.models import AuditEntry
    from sisapp.core import sheets
    from sisapp.exchange.services.importing import import_file
    from sisapp.records.models import FailureReport
    from sisapp.records.resources import FAILURES
    from sisapp.register.models import DetectionMethod, FailureMode
    from sisapp.register.resources import TAGS as TAG_KIND
    from sisapp.register.services.facilities import create_facility

    call_command("migrate", verbosity=0)
    facility = create_facility(actor=COMMAND_LINE, values={"code": "BENCH"})
    valve = {"type": "Shutdown valve", "installed": date(2015, 1, 1), "test_months": 12}
    rows = [{"tag": f"XV-{number}", **valve} for number in range(TAGS)]
    tags = TAG_KIND.save(facility=facility, actor=COMMAND_LINE, rows=rows).entries
    if how == "wait":  # The longest that a failure report takes while a preview runs.
        data = sheets.write_csv([HEADING, *invented_reports(count)])
        file = {"resource": FAILURES, "data": data, "name": "bench", "dry_run": True}
        waits = []
        with ThreadPoolExecutor() as pool:
            preview = pool.submit(import_file, facility=facility, actor=COMMAND_LINE, **file)
            while not preview.done():
                row = {"reference": f"R{len(waits)}", "tag": "XV-1", "date": date(2025, 1, 1)}
                start = time.perf_counter()
                FAILURES.save_one(facility=facility, actor=COMMAND_LINE, row=row)
                waits.append(time.perf_counter() - start)
                time.sleep(0.5)
        assert preview.result().added == count
        seconds, count = max(waits), len(waits)
    elif how == "bare":
        things = [*tags, *FailureMode.objects.all(), *DetectionMethod.objects.all()]
        ids, reports = {str(thing): thing.pk for thing in things}, invented_reports(count)
        start = time.perf_counter()
        FailureReport.objects.bulk_create(
            FailureReport(
                facility_id=facility.pk,
                reference=reference,
                folded_key=reference,
                tag_id=ids[tag],
                date=day,
                failure_mode_id=ids[mode],
                detection_id=ids[method],
                description=text,
            )
            for reference, tag, day, mode, method, text in reports
        )
        seconds = time.perf_counter() - start
    else:
        suffix = "csv" if how == "again" else how
        data = sheets.write([HEADING, *invented_reports(count)], format=suffix, name="failures")
        if how == "again":
            import_file(
                facility=facility, actor=COMMAND_LINE, resource=FAILURES, data=data, name="old"
            )
        start = time.perf_counter()
        import_file(
            facility=facility, actor=COMMAND_LINE, resource=FAILURES, data=data, name="bench"
        )
        seconds = time.perf_counter() - start
        assert AuditEntry.objects.filter(kind="failures").count() == count
    assert FailureReport.objects.count() == count
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return {"seconds": seconds, "mb": peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)}


def apart(how: str, count: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        own = {"SISAPP_DATA_DIR": folder, "DATABASE_URL": "", "REDIS_URL": ""}
        env = {**os.environ, **own, "DJANGO_SETTINGS_MODULE": "sisapp.settings"}
        command = [sys.executable, "-m", __spec__.name, "--rows", str(count), "--only", how]
        result = json.loads(subprocess.check_output(command, env=env))
    print(f"{how:5} {count:>8,} rows {result['seconds']:6.1f} s {result['mb']:5.0f} MB", flush=True)
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=100_000)
    parser.add_argument("--only", help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.only:
        if not os.environ.get("SISAPP_DATA_DIR", "").startswith(tempfile.gettempdir()):
            sys.exit("A measurement needs a scratch database.")
        print(json.dumps(measure(given.only, given.rows)))
        return
    bare, csv, xlsx = (apart(how, given.rows) for how in ("bare", "csv", "xlsx"))
    tenth = apart("csv", given.rows // 10)
    again = apart("again", given.rows)
    wait = apart("wait", given.rows // 2)
    checks = {
        "A report during a preview of half the rows (s)": (wait["seconds"], MAX_WAIT_SECONDS),
        "CSV, in times the bare insert": (csv["seconds"] / bare["seconds"], MAX_RATIO),
        "xlsx, in times the bare insert": (xlsx["seconds"] / bare["seconds"], MAX_RATIO),
        "Peak memory (MB)": (max(csv["mb"], xlsx["mb"]), MAX_MB),
        "Peak memory for the same file again (MB)": (again["mb"], MAX_MB),
        "All rows, in times a tenth": (csv["seconds"] / tenth["seconds"], MAX_GROWTH),
    }
    for words, (value, limit) in checks.items():
        print(f"{words}: {value:.1f} (limit {limit})")
    if any(value >= limit for value, limit in checks.values()):
        sys.exit("A limit is broken.")


if __name__ == "__main__":
    main()
