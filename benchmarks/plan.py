"""Time the test plan on an invented plant: python -m benchmarks.plan [--sifs 2000].

Three layouts, from easy to hard for the solver: SIFs that share nothing, SIFs that share tags
within a process area, and SIFs that also all share one logic solver.
"""

import argparse
import random
import sys
import time
from dataclasses import replace
from datetime import date

from calc.followup import EquipmentType, Failure, Interval, Plant, Settings, Sif, Tag, assess
from calc.followup.groups import Group
from calc.workbench.plan import plan_tests

AS_OF, INSTALLED = date(2025, 12, 31), date(2019, 1, 1)
LAYOUTS = ("separate", "areas", "connected")
RATES = {"sensor": (3e-7, 1e-6), "logic": (1e-7, 2e-7), "final": (1e-6, 3e-6)}
AREA_SIFS, LIMIT_SECONDS = 20, 60


def invented_plant(count: int, layout: str, method: str) -> Plant:
    rng = random.Random(1)
    types = {"solenoid": EquipmentType("solenoid", 6e-7, beta=0.05)}
    for subsystem, rates in RATES.items():
        for name in (f"{subsystem} {n}" for n in range(5)):
            hours = rng.choice([0.5, 1, 2, 4])
            types[name] = EquipmentType(
                name, rng.uniform(*rates), beta=0.05, test_effort_hours=hours
            )
    tags: dict[str, Tag] = {}

    def new_group(subsystem: str) -> Group:
        needs, size = rng.choice([(1, 1), (1, 2), (2, 3) if subsystem == "sensor" else (2, 2)])
        kind, interval = f"{subsystem} {rng.randrange(5)}", Interval(rng.choice([6, 12, 12, 24]))
        channels = []
        for _ in range(size):
            name = f"T{len(tags)}"
            channel = [Tag(name, kind, INSTALLED, interval)]
            if subsystem == "final":
                channel.append(Tag(f"{name}-Y", "solenoid", INSTALLED, parent=name))
            tags.update({tag.name: tag for tag in channel})
            channels.append(tuple(tag.name for tag in channel))
        return Group(needs, tuple(channels), subsystem)

    common = [new_group("logic")] if layout == "connected" else []
    sifs: list[Sif] = []
    for number in range(count):
        area = [] if layout == "separate" else sifs[number - number % AREA_SIFS :]
        groups = [
            rng.choice(area).groups[n] if area and rng.random() < 0.3 else new_group(subsystem)
            for n, subsystem in enumerate(RATES)
        ]
        sifs.append(Sif(f"SIF-{number}", groups + common))
    failures = [
        Failure(f"F-{tag.name}", tag.name, AS_OF)
        for tag in tags.values()
        if rng.random() < types[tag.type].lambda_du * (AS_OF - INSTALLED).days * 24
    ]
    plant = Plant(AS_OF, types, tags, failures, (), Settings(method))
    # Targets near today's figures, so that nearly every SIF binds.
    functions = assess(plant).functions
    targets = [(functions.evaluate(sif).value or 0) * rng.uniform(0.7, 1.8) for sif in sifs]
    return replace(
        plant, sifs=[replace(s, pfd_target=t) for s, t in zip(sifs, targets, strict=True)]
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sifs", type=int, default=2000)
    parser.add_argument("--method", default="pds")
    parser.add_argument("--layout", choices=LAYOUTS, action="append")
    options = parser.parse_args()
    slowest = 0.0
    for layout in options.layout or LAYOUTS:
        plant = invented_plant(options.sifs, layout, options.method)
        start = time.perf_counter()
        plan = plan_tests(plant)
        seconds = time.perf_counter() - start
        slowest = max(slowest, seconds)
        print(
            f"{layout}: {len(plant.sifs):,} SIFs, {len(plant.tags):,} tags, {seconds:.1f} s, "
            f"{plan.hours_today:,.0f} -> {plan.hours_planned:,.0f} h a year, gap {plan.gap:.2%}, "
            f"{sum(sif.binds for sif in plan.sifs):,} bind, {len(plan.unreachable)} unreachable"
        )
    return int(slowest > LIMIT_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
