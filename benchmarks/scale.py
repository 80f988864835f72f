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
FIGURES = {
    "first_recompute": "First recompute, writing every row (s)",
    "recompute": "Full recompute after a DU report (s)",
    "load_reports": "Loading tags, SIFs and failure reports as Django objects (s)",
    "load_records": "The same with every record (s)",
    "memory_mb": "Peak memory of a process that recomputes (MB)",
    "latency": "From sending a report to a status that holds it, worst of 5 (s)",
    "first_plan": "Solving the test plan (s)",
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
        found: dict[str, Any] = {}
        # A process for each step, so that the peak memory is the recompute's own.
        for step in "build", "recompute", "baseline", "serve":
            print(f"{sifs} SIFs: {step}", file=sys.stderr)
            command = ["-m", "benchmarks.scale_steps", step, str(sifs), str(options.repeats)]
            output = subprocess.check_output(
                [sys.executable, *command], env=environment, cwd=Path(__file__).parent.parent
            )
            found |= json.loads(output)
        return found


def misses(small: dict[str, Any], large: dict[str, Any]) -> list[str]:
    targets = {
        "The recompute is slower than loading": large["recompute"] / large["load_reports"],
        f"Memory is over {MEMORY_MB} MB": large["memory_mb"] / MEMORY_MB,
        f"A report takes over {LATENCY_SECONDS} s to show": large["latency"] / LATENCY_SECONDS,
        f"Time grows over {GROWTH} times": large["recompute"] / small["recompute"] / GROWTH,
        f"Memory grows over {GROWTH} times": large["memory_mb"] / small["memory_mb"] / GROWTH,
    }
    found = [text for text, share in targets.items() if share > 1]
    for name, page in large["pages"].items():
        if page["p95"] > PAGE_SECONDS:
            found.append(f"{name} takes over {PAGE_SECONDS} s")
        if page["queries"] > small["pages"].get(name, page)["queries"]:
            found.append(f"{name} makes more queries at the larger size")
    return found + [f"{name} fails" for name, code in large["skipped"].items() if code >= 500]


def report(results: dict[int, dict[str, Any]]) -> None:
    def row(title: str, cells: Any) -> None:
        print(f"{title:<66}" + "".join(f"{cell:>20}" for cell in cells))

    def cell(page: dict[str, float]) -> str:
        return f"{page['p95'] * 1000:,.0f} ({page['cpu'] * 1000:,.0f}, {page['queries']})"

    row("", (f"{sifs:,} SIFs" for sifs in results))
    for key, title in FIGURES.items():
        row(title, (f"{r[key]:,.{2 if r[key] < 10 else 0}f}" for r in results.values()))
    *_, large = results.values()
    print("\nPages and lists: 95th percentile in ms (ms of CPU, queries)")
    for name in sorted(large["pages"], key=lambda name: -large["pages"][name]["p95"]):
        pages = (result["pages"].get(name) for result in results.values())
        row(name, (cell(page) if page else "" for page in pages))
    skipped = ", ".join(f"{name} ({code})" for name, code in large["skipped"].items())
    print(f"\nNot timed, with the answer to GET: {skipped}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sifs", type=int, nargs=2, default=[200, 2000])
    parser.add_argument("--repeats", type=int, default=20, help="Requests for each page.")
    parser.add_argument("--database-url", default="")
    parser.add_argument("--redis-url", default="")
    options = parser.parse_args()
    results = {sifs: measure(sifs, options) for sifs in options.sifs}
    report(results)
    missed = misses(*(results[sifs] for sifs in options.sifs))
    print("\n" + "\n".join([f"Missed: {text}" for text in missed] or ["Every target is met."]))
    return bool(missed)


if __name__ == "__main__":
    sys.exit(main())
