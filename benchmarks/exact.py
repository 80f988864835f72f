"""Time `exact` through `sisapp calc` beside RePyability, and check that they agree.

    pip install repyability
    python benchmarks/exact.py

Exits non-zero if a target is missed. RePyability may live in another environment:
`--peer-python PATH` names its interpreter.
"""

import argparse
import json
import os
import platform
import random
import subprocess
import sys
import tempfile
import time
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
STUDIES, PEER_STUDIES, REPEATS = 5000, 400, 5  # The two sides then take about as long.
GROUPS = {"sensor": ("PT-1", "PT-2", "PT-3"), "logic": ("LS",), "final": ("V-1", "V-2")}


def studies(beta: float) -> list[dict[str, Any]]:
    """2oo3, 1oo1 and 1oo2 in series. Each study has its own rates and test interval."""
    draw = random.Random(1)
    made = []
    for _ in range(STUDIES):
        hours = draw.randrange(2190, 17520)
        elements = {}
        for names in GROUPS.values():
            element = {"lambda_du": draw.uniform(1e-7, 3e-6), "test_hours": hours}
            elements |= dict.fromkeys(names, element)
        subsystems = {
            "sensor": {"needs": 2, "of": GROUPS["sensor"], "beta": beta, "c_factor": 1},
            "logic": "LS",
            "final": {"needs": 1, "of": GROUPS["final"], "beta": beta},
        }
        if not beta:
            del subsystems["sensor"]["c_factor"]  # type: ignore[attr-defined]
        made.append({"elements": elements, "subsystems": subsystems})
    return made


def ours(some: list[dict[str, Any]]) -> dict[str, Any]:
    """Run the command on the list, once it has started up on a list of one.

    The clock is inside the process, since start-up varies by more than the whole list takes.
    """
    sys.path.insert(0, str(ROOT))
    from sisapp import cli

    with tempfile.TemporaryDirectory() as folder:
        file, results = Path(folder) / "studies.json", Path(folder) / "results.json"
        sys.argv = ["sisapp", "calc", str(file), "--method=exact", "--json"]
        for given in some[:1], some:
            file.write_text(json.dumps(given))
            start = time.perf_counter()
            with results.open("w") as output, redirect_stdout(output):
                cli.main()
            seconds = (time.perf_counter() - start) / len(given)
        pfds = [result["pfd_avg"] for result in json.loads(results.read_text())]
    return {"seconds": seconds, "pfds": pfds}


def peer(some: list[dict[str, Any]]) -> dict[str, Any]:
    """Build each study as a RePyability diagram and take its mean, also after a list of one."""
    sys.path.insert(0, str(ROOT))
    from sisapp.core.process import tune_process

    tune_process()  # as `sisapp calc` does, so that the two sides are treated alike
    import repyability
    from repyability import BetaFactor, CCFGroup, RepairableRBD
    from surpyval import Exponential

    edges = [edge for name in GROUPS["sensor"] for edge in (("in", name), (name, "LS"))]
    edges += [edge for name in GROUPS["final"] for edge in (("LS", name), (name, "out"))]

    def pfd(study: dict[str, Any]) -> float:
        components = {
            name: {
                "reliability": Exponential.from_params([element["lambda_du"]]),
                "repairability": "instant",
                "inspection": {"interval": float(element["test_hours"])},
            }
            for name, element in study["elements"].items()
        }
        votes = [study["subsystems"][name] for name in ("sensor", "final")]
        common = [CCFGroup(vote["of"], BetaFactor(vote["beta"])) for vote in votes if vote["beta"]]
        diagram = RepairableRBD(edges, components, k={"LS": 2}, ccf_groups=common or None)
        return float(diagram.mean_unavailability())

    for given in some[:1], some:
        start = time.perf_counter()
        pfds = [pfd(study) for study in given]
        seconds = (time.perf_counter() - start) / len(given)
    return {"seconds": seconds, "pfds": pfds, "version": repyability.__version__}


SIDES = {"ours": ours, "peer": peer}


def in_new_process(python: str, side: str, some: list[dict[str, Any]]) -> dict[str, Any]:
    """So that no run finds another's results cached."""
    command = [python, __file__, "--side", side]
    return json.loads(subprocess.check_output(command, input=json.dumps(some).encode()))


def large_study_seconds() -> float:
    """30 elements in ten 2oo3 votes over 25 years, with nothing cached from an earlier run."""
    sys.path.insert(0, str(ROOT))
    from calc import Element, Study, Vote, calculate
    from calc.engine import events, exact

    elements = {
        f"E-{n}": Element(
            lambda_du=1e-6,
            test_hours=730 * (6, 12, 24)[n // 3 % 3],
            lambda_dd=1e-6,
            mrt_hours=8,
            mttr_hours=8,
            test_coverage=0.95,
            partial_test_hours=730,
            partial_test_coverage=0.6,
            first_test_hours=200.0 * (n % 3),
        )
        for n in range(30)
    }
    names = list(elements)
    votes = {f"group {n}": Vote(tuple(names[n : n + 3]), 2, 0.05) for n in range(0, 30, 3)}
    times = []
    for _ in range(REPEATS):
        events.structure_of.cache_clear()
        exact._plans.clear()
        start = time.perf_counter()
        calculate(Study(elements, votes, mission_hours=25 * 8760), "exact")
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-python", default=sys.executable)
    parser.add_argument("--side", choices=SIDES, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.side:
        print(json.dumps(SIDES[arguments.side](json.load(sys.stdin))))
        return 0
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    met = True
    for beta in (0.0, 0.05):
        some = studies(beta)
        for _ in range(REPEATS):  # The two sides take turns, and every run must meet the target.
            theirs = in_new_process(arguments.peer_python, "peer", some[:PEER_STUDIES])
            run = in_new_process(sys.executable, "ours", some)
            pairs = zip(run["pfds"], theirs["pfds"], strict=False)
            gap = max(abs(mine / other - 1) for mine, other in pairs)
            ratio = theirs["seconds"] / run["seconds"]
            print(
                f"beta {beta}: sisapp {run['seconds'] * 1e6:.0f} us a study, RePyability "
                f"{theirs['version']} {theirs['seconds'] * 1e6:.0f} us: {ratio:.1f} times as fast "
                f"(target 15); largest relative difference {gap:.0e} (target 1e-06)"
            )
            met = met and ratio >= 15 and gap <= 1e-6
    large = large_study_seconds()
    print(f"30 elements over 25 years: {large * 1e3:.0f} ms (target 50)")
    return 0 if met and large < 0.05 else 1


if __name__ == "__main__":
    sys.exit(main())
