"""Time `sisapp status` on the example plant, start-up included: python -m benchmarks.startup.

The yardstick is a Python that only imports Django, numpy and scipy.special. The commands take
turns, each in a new process. Exits with 1 if the target is missed.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

RUNS, MOST_TIMES = 9, 2
EXAMPLE = Path(__file__).parents[1] / "sisapp" / "demo" / "example_plant"
FACILITY = "--facility=EXAMPLE"
STATUS = ["-m", "sisapp", "status", FACILITY]
COMMANDS = {
    "Importing Django, numpy and scipy.special": ["-c", "import django, numpy, scipy.special"],
    "sisapp status": STATUS,
    "sisapp status for a past day, which it must calculate": [*STATUS, "--as-of=2025-12-31"],
}


def main() -> int:
    with tempfile.TemporaryDirectory(prefix="sisapp-startup-") as folder:
        own = {"SISAPP_DATA_DIR": folder, "DATABASE_URL": "", "REDIS_URL": ""}
        # Both sides have one thread for OpenBLAS, and compiled modules as after an installation.
        alike = {"OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": ""}

        def seconds(arguments: list[str]) -> float:
            started = time.perf_counter()
            subprocess.check_output([sys.executable, *arguments], env=os.environ | own | alike)
            return time.perf_counter() - started

        for kind in "tags", "sifs", "failures":
            seconds(["-m", "sisapp", "import", kind, str(EXAMPLE / f"{kind}.csv"), FACILITY])
        _, *runs = [[seconds(command) for command in COMMANDS.values()] for _ in range(1 + RUNS)]
    imports, *statuses = medians = [statistics.median(times) for times in zip(*runs, strict=True)]
    for name, median in zip(COMMANDS, medians, strict=True):
        print(f"{name}: {median:.2f} s, or {median / imports:.1f} times the imports")
    print(f"The target is at most {MOST_TIMES} times.")
    return max(statuses) / imports > MOST_TIMES


if __name__ == "__main__":
    sys.exit(main())
