"""The PFD on the day, from the tags' real test dates."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from calc.engine.analysis import Since, pfd_now

from .calculator import Calculator, Scenario
from .plant import Plant, Tag
from .schedule import last_tests
from .structure import Part


def is_down(plant: Plant, tag: Tag) -> bool:
    """Bypassed, awaiting repair or not there: it would not act on a demand."""
    return tag.impaired or not tag.installed_on(plant.as_of)


def untested(plant: Plant, names: Sequence[str]) -> list[str]:
    """Tags with no full test on record. They count as last tested when they were installed."""
    return [name for name in names if not plant.full_tests(plant.tags[name])]


def pfds_today(
    calculator: Calculator, scenario: Scenario, twins: Mapping[Part, Part]
) -> dict[Part, float]:
    """Each part's PFD, if it can be had. `twins` maps each to one with the same inputs."""
    plant = calculator.plant
    alike: dict[Part, list[Part]] = defaultdict(list)
    for part, twin in twins.items():
        alike[twin].append(part)
    by_part: dict[Part, float] = {}
    for parts in alike.values():
        first = parts[0]
        states = [_states(plant, part) for part in parts]
        columns = dict(zip(first.tags, np.array(states).transpose(1, 2, 0), strict=True))
        try:
            pfds = pfd_now(
                calculator.study(first.sif, scenario, first.groups),
                {name: Since(*column[:3]) for name, column in columns.items()},
                {name: column[3] > 0 for name, column in columns.items()},
            )
        except (ValueError, KeyError):  # The SIF shows the error, or its averages without this.
            continue
        by_part.update(zip(parts, pfds.tolist(), strict=True))
    return by_part


def _states(plant: Plant, part: Part) -> list[tuple[float, float, float, bool]]:
    blocked = plant.auxiliaries_down(part.sif).values()
    return [_state(plant, plant.tags[name], name in blocked) for name in part.tags]


def _state(plant: Plant, tag: Tag, blocked: bool) -> tuple[float, float, float, bool]:
    """Hours since the last full test, the last test of any kind and it was new; and if down."""
    day = plant.as_of
    new = max((day - tag.new_since).days, 0)
    full, some = last_tests(plant, tag)
    return (
        24.0 * (min((day - full).days, new) if full else new),
        24.0 * (min((day - some).days, new) if some else new),
        24.0 * new,
        blocked or is_down(plant, tag),
    )
