"""Parts in series whose tests drift apart, such as a valve tested late beside one tested on time.

In the long run, each stage of one part's test cycle meets each stage of the other's equally often.
So the function works with the product of the parts' own mean chances, and no mean has to span the
centuries after which all the tests repeat together.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from itertools import combinations, product, starmap
from typing import Any, NamedTuple

from calc.engine.model import Node, Study, Vote, in_series, names_in
from calc.engine.timeline import CENTURY_HOURS, fraction_of

# With intervals in the ratio p : q, the product is off by about PFD/(6·p·q) of the PFD itself.
# sisapp's choice of the least p·q keeps that near 1e-6 for a PFD of 0.1.
_LEAST_PQ = 10_000

DRIFTING = (
    "There is no mission time, and the tests repeat together only after more than 100 years. Tests "
    "that fall together during the plant's life can give a higher PFD than this long-run mean."
)


@lru_cache(maxsize=4096)
def _keep_step(one_hours: float, other_hours: float) -> bool:
    ratio = fraction_of(one_hours / other_hours)
    few = ratio.numerator * ratio.denominator < _LEAST_PQ
    return few or one_hours * ratio.denominator <= CENTURY_HOURS


class _Part(NamedTuple):
    intervals: set[float]
    blocks: list[tuple[str, Node]]  # each with its subsystem


def parts_adrift(study: Study) -> list[Study]:
    """Studies in series that make up this one. There are none if it must be solved whole.

    Blocks that share an element also share its interval, so they stay in one part.
    """
    every = {study.elements[name].test_hours for name in study.uses}
    if study.mission_hours is not None or all(starmap(_keep_step, combinations(every, 2))):
        return []
    parts: list[_Part] = []
    for subsystem, node in study.subsystems.items():
        for block in in_series(node):
            own = {study.elements[name].test_hours for name in names_in(block)}
            joined, others = _Part(set(own), [(subsystem, block)]), []
            for part in parts:
                if any(starmap(_keep_step, product(own, part.intervals))):
                    joined = _Part(part.intervals | joined.intervals, part.blocks + joined.blocks)
                else:
                    others.append(part)
            parts = [*others, joined]
    return [_study_of(study, part) for part in parts] if len(parts) > 1 else []


def _study_of(whole: Study, part: _Part) -> Study:
    blocks = defaultdict(list)
    for subsystem, block in part.blocks:
        blocks[subsystem].append(block)
    return replace(
        whole,
        elements={name: whole.elements[name] for _, b in part.blocks for name in names_in(b)},
        subsystems={n: Vote(tuple(own)) if own[1:] else own[0] for n, own in blocks.items()},
    )


def joined_in_series(figures: Iterable[tuple[Any, Any]]) -> tuple[Any, Any]:
    """PFDavg and PFH, as numbers or arrays, from those of independent parts."""
    pfd = pfh = 0.0
    for part_pfd, part_pfh in figures:
        pfd, pfh = pfd + part_pfd * (1 - pfd), pfh * (1 - part_pfd) + part_pfh * (1 - pfd)
    return pfd, pfh
