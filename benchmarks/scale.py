"""Time a large facility and one a tenth its size: python -m benchmarks.scale [--sifs 200 2000].

Each size gets a process, a database and a real server of its own. The database is SQLite in a
temporary folder, unless --database-url names an empty PostgreSQL database. With --redis-url a
Celery worker keeps the status up to date. Exits with 1 if a target is missed.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

PAGE_SECONDS, LATENCY_SECONDS, MEMORY_MB, GROWTH = 0.3, 2.0, 500, 12
EXACT_TIMES, WRITE_TIMES = 2, 3
FIGURES = {
    "first_recompute": "First recompute, writing every row (s)",
    "recompute": "Full recompute after a DU report (s)",
    "load_records": "Loading the tags, SIFs and records as Django objects (s)",
    "exact": "Full recompute with the exact method (s)",
    "memory_mb": "Peak memory of a process that recomputes (MB)",
    "latency": "From sending a report to a status that holds it, worst of 5 (s)",
    "first_plan": "Solving the test plan (s)",
    "first_indicators": "Working out a year of indicators (s)",
    "bare_writes": "Writes a second to a bare create view, 1 client",
    "writes_1": "API writes a second, 1 client",
    "writes_8": "API writes a second, 8 clients",
    "bulk_writes": "Records a second, in lists of 1,000",
}


def measure(sifs: int, options: argparse.Namespace) -> dict[str, Any]:
    with tempfile.TemporaryDirectory(prefix="sisapp-scale-") as folder:
        environment = os.environ | {
            "DJANGO_SETTINGS_MODULE": "sisapp.settings",
            "SISAPP_DATA_DIR": folder,
            "DATABASE_URL": options.database_url,
            "REDIS_URL": options.redis_url,
        }
        figures: dict[str, Any] = {}
        # A process for each step, so that the peak memory is the recompute's own.
        for step in "build", "recompute", "baseline", "exact", "serve":
            print(f"{sifs} SIFs: {step}", file=sys.stderr)
            command = ["-m", "benchmarks.scale_steps", step, str(sifs), str(options.repeats)]
            output = subprocess.check_output(
                [sys.executable, *command], env=environment, cwd=Path(__file__).parent.parent
            )
            figures |= json.loads(output)
        return figures


def misses(small: dict[str, Any], large: dict[str, Any], has_worker: bool) -> list[str]:
    """Prints each figure that has a target, and returns the targets that are missed."""
    recompute = large["recompute"]
    targets = {
        "The recompute, in times the loading": (recompute / large["load_records"], 1.0),
        "The recompute with exact, in times that with pds": (
            large["exact"] / recompute,
            EXACT_TIMES,
        ),
        "Seconds until a report shows": (large["latency"], LATENCY_SECONDS),
        "Peak memory in MB": (large["memory_mb"], MEMORY_MB),
    }
    if has_worker:
        cost = large["bare_writes"] / large["writes_1"]
        targets["An API write, in times a bare one"] = cost, WRITE_TIMES
    if small is not large:
        targets["Growth of the recompute's time"] = recompute / small["recompute"], GROWTH
        targets["Growth of its memory"] = large["memory_mb"] / small["memory_mb"], GROWTH
    print()
    for text, (value, most) in targets.items():
        print(f"{text}: {value:.2f} (target at most {most:g})")
    missed = [text for text, (value, most) in targets.items() if value > most]
    for name, page in large["pages"].items():
        if page["p95"] > PAGE_SECONDS:
            missed.append(f"{name} takes over {PAGE_SECONDS} s")
        if page["queries"] > small["pages"].get(name, page)["queries"]:
            missed.append(f"{name} makes more queries at the larger size")
    return missed + [f"{name} fails" for name, code in large["skipped"].items() if code >= 500]


def report(results: dict[int, dict[str, Any]]) -> None:
    def row(title: str, cells: Any) -> None:
        print(f"{title:<66}" + "".join(f"{cell:>28}" for cell in cells))

    def cell(page: dict[str, float]) -> str:
        p95, median, cpu = (f"{page[key] * 1000:,.0f}" for key in ("p95", "median", "cpu"))
        return f"{p95} ({median}, {cpu}, {page['queries']})"

    row("", (f"{sifs:,} SIFs" for sifs in results))
    for key, title in FIGURES.items():
        row(title, (f"{r[key]:,.{2 if r[key] < 10 else 0}f}" for r in results.values()))
    *_, large = results.values()
    print("\nPages and lists: 95th percentile in ms (median, ms of CPU, queries)")
    for name in sorted(large["pages"], key=lambda name: -large["pages"][name]["p95"]):
        pages = (result["pages"].get(name) for result in results.values())
        row(name, (cell(page) if page else "" for page in pages))
    skipped = ", ".join(f"{name} ({code})" for name, code in large["skipped"].items())
    print(f"\nNot timed, with the answer to GET: {skipped}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sifs", type=int, nargs="+", default=[200, 2000])
    parser.add_argument("--repeats", type=int, default=20, help="Requests for each page.")
    parser.add_argument("--database-url", default="")
    parser.add_argument("--redis-url", default="")
    options = parser.parse_args()
    results = {sifs: measure(sifs, options) for sifs in options.sifs}
    report(results)
    missed = misses(results[min(results)], results[max(results)], bool(options.redis_url))
    print("\n" + "\n".join([f"Missed: {text}" for text in missed] or ["Every target is met."]))
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
