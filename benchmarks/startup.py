"""Time `sisapp status` on a small plant, start-up included: python -m benchmarks.startup.

The yardstick is a Python that only imports Django, numpy and scipy.special. The two commands take
turns, each in a new process. Exits with 1 if the target is missed.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time

SIFS, RUNS, MOST_TIMES = 10, 7, 2
COMMANDS = {
    "sisapp status": ["-m", "sisapp", "status", "--facility", f"SCALE-{SIFS}"],
    "Importing Django, numpy and scipy.special": ["-c", "import django, numpy, scipy.special"],
}


def main() -> int:
    with tempfile.TemporaryDirectory(prefix="sisapp-startup-") as folder:
        own = {"SISAPP_DATA_DIR": folder, "DATABASE_URL": "", "REDIS_URL": ""}
        # sisapp limits OpenBLAS to one thread, so the yardstick has the same limit.
        alike = {"DJANGO_SETTINGS_MODULE": "sisapp.settings", "OPENBLAS_NUM_THREADS": "1"}

        def seconds(arguments: list[str]) -> float:
            started = time.perf_counter()
            subprocess.check_output([sys.executable, *arguments], env=os.environ | own | alike)
            return time.perf_counter() - started

        seconds(["-m", "benchmarks.scale_steps", "build", str(SIFS), "1"])
        runs = [[seconds(command) for command in COMMANDS.values()] for _ in range(RUNS)]
    status, imports = medians = [statistics.median(times) for times in zip(*runs, strict=True)]
    for name, median in zip(COMMANDS, medians, strict=True):
        print(f"{name}: {median:.2f} s")
    print(f"Ratio: {status / imports:.1f} (target at most {MOST_TIMES})")
    return status / imports > MOST_TIMES


if __name__ == "__main__":
    sys.exit(main())
