"""How often the status is wrong about invented plants whose true failure rate is known.

    python benchmarks/operated.py

Each plant has 50 valves with a design rate of 2e-6 per hour, a yearly test in force and eight years
of service. Its true rate is drawn from the prior. The truth is the PFD of one valve at that rate,
averaged over the gaps that the plant really left between tests. Exits non-zero on a missed target.
"""

import sys
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from calc.followup import EquipmentType, Failure, Interval, Plant, Settings, Sif, Tag, assess
from calc.followup.groups import single

PLANTS, VALVES, YEARS, MISSION_YEARS = 1000, 50, 8, 20
DESIGN_RATE, YEAR_HOURS = 2e-6, 8760
START = date(2018, 1, 1)
COVERED = (0.85, 0.95)
MOST_UNVERIFIED = 0.02


class Way(NamedTuple):
    test_years: tuple[int, ...]
    coverage: float = 1.0
    limit: float = 1e-2


HEALTHY = "On time"
WAYS = {
    HEALTHY: Way(tuple(range(1, YEARS + 1))),
    "At twice the interval": Way((2, 4, 6, 8)),
    "Testing stopped after three years": Way((1, 2, 3)),
    "Coverage 0.7": Way(tuple(range(1, YEARS + 1)), 0.7, 5e-2),
}


def day(year: int) -> date:
    return START + timedelta(days=365 * year)


def operate(way: Way, rate: float, rng: np.random.Generator) -> Plant:
    """A test finds a valve failed if a failure that it covers arose since the test before."""
    tests = [day(year) for year in way.test_years]
    valve = Tag("", "Valve", START, Interval(12), test_coverage=way.coverage, full_tests=tests)
    tags = {f"XV-{n}": valve._replace(name=f"XV-{n}") for n in range(VALVES)}
    failures = []
    for earlier, year in pairwise((0, *way.test_years)):
        chance = -np.expm1(-rate * way.coverage * (year - earlier) * YEAR_HOURS)
        failures += [
            Failure(f"{n}/{year}", f"XV-{n}", day(year), repaired=day(year))
            for n in np.flatnonzero(rng.random(VALVES) < chance)
        ]
    sif = Sif("SIF", [single("XV-0")], sil_target=1, pfd_target=way.limit)
    types = {"Valve": EquipmentType("Valve", DESIGN_RATE)}
    return Plant(day(YEARS), types, tags, failures, [sif], Settings(mission_years=MISSION_YEARS))


def true_pfd(way: Way, rate: float) -> float:
    gaps = np.diff([0, *way.test_years, YEARS])
    hidden_years = way.coverage * (gaps @ gaps) / YEARS + (1 - way.coverage) * MISSION_YEARS
    return rate * hidden_years * YEAR_HOURS / 2


def main() -> None:
    print("| Operation | Truly miss | Of those, called met | Range covers the truth | ", end="")
    print("Truly meet | Of those, unverified |\n|---|---|---|---|---|---|")
    missed_targets = []
    for seed, (name, way) in enumerate(WAYS.items()):
        rng = np.random.default_rng(seed)
        covered, states = 0, {True: [], False: []}
        for rate in rng.exponential(DESIGN_RATE, PLANTS):
            status, truth = assess(operate(way, rate, rng)).sifs["SIF"], true_pfd(way, rate)
            covered += status.confidence.lower <= truth <= status.confidence.upper
            states[bool(truth < way.limit)].append(status.state)
        meeting, missing = states[True], states[False]
        unverified = meeting.count("unverified") / len(meeting)
        print(
            f"| {name} | {len(missing)} | {100 * missing.count('met') / len(missing):.1f} % | "
            f"{100 * covered / PLANTS:.1f} % | {len(meeting)} | {100 * unverified:.1f} % |"
        )
        if not COVERED[0] <= covered / PLANTS <= COVERED[1]:
            missed_targets.append(f"{name}: the 90 % range must cover the truth in 85 to 95 %.")
        if name == HEALTHY and unverified >= MOST_UNVERIFIED:
            missed_targets.append(f"{name}: under 2 % of plants that meet may be unverified.")
    if missed_targets:
        sys.exit("\n".join(missed_targets))


if __name__ == "__main__":
    main()
