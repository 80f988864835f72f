"""Pick one option for each block at least cost, with every row within its bound.

Options are in order, the safest first, and the first of every block together are known to be safe.
The rows only guide the search. Whether a pick is safe is for `holds` to say, so neither the
solver's tolerance nor a row that is an approximation can let an unsafe pick through.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from heapq import heapify, heappop, heappush
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from .blocks import linked

Picks = dict[int, int]
"""The option taken, by block."""
Costs = Mapping[int, Sequence[float]]

_LARGE_BLOCKS, _LARGE_GAP = 200, 1e-3
_SOLVED, _OUT_OF_TIME = 0, 1


@dataclass(frozen=True, eq=False)
class Row:
    """One SIF, in shares of its limit."""

    loads: Mapping[int, tuple[float, ...]]
    """By block: what each option adds to the first."""
    room: float
    doubt: float
    """How far the sum of the loads may overstate the truth."""
    holds: Callable[[Picks], bool]

    def load(self, picks: Picks) -> float:
        return sum(loads[picks[block]] for block, loads in self.loads.items())


class Solution(NamedTuple):
    picks: Picks
    excess: float
    """The most by which another safe pick could be cheaper."""


def solve(costs: Costs, rows: Sequence[Row], seconds: float) -> Solution:
    """Blocks that no row connects are solved apart, the smallest first, and twins only once."""
    deadline = time.monotonic() + seconds
    rows_of = defaultdict(list)
    for row in rows:
        if row.loads:
            rows_of[min(row.loads)].append(row)
    islands = sorted(linked([*([b] for b in costs), *(list(r.loads) for r in rows)]), key=len)
    picks: Picks = {}
    excess, waiting = 0.0, len(costs)
    solved: dict[object, list[int]] = {}
    for blocks in islands:
        own_costs = {block: costs[block] for block in blocks}
        own_rows = [row for block in blocks for row in rows_of[block]]
        key = _likeness(own_costs, own_rows)
        island = Solution(dict(zip(blocks, solved.get(key, ()), strict=False)), 0.0)
        if not island.picks or not all(row.holds(island.picks) for row in own_rows):
            left = deadline - time.monotonic()
            share = max(left * len(blocks) / waiting, min(left / 2, 1.0))
            island = _solve_island(own_costs, own_rows, time.monotonic() + share)
            if not island.excess:
                solved[key] = [island.picks[block] for block in blocks]
        picks |= island.picks
        excess += island.excess
        waiting -= len(blocks)
    return Solution(picks, excess)


def _likeness(costs: Costs, rows: Sequence[Row]) -> object:
    place = {block: index for index, block in enumerate(costs)}
    shapes = [(r.room, r.doubt, *[(place[b], ls) for b, ls in r.loads.items()]) for r in rows]
    return tuple(map(tuple, costs.values())), frozenset(shapes)


def _solve_island(costs: Costs, rows: Sequence[Row], deadline: float) -> Solution:
    def cost(picks: Picks) -> float:
        return sum(costs[block][option] for block, option in picks.items())

    best = _made_safe(_filled(dict.fromkeys(costs, 0), costs, rows), rows)
    least = sum(map(min, costs.values()))
    enough = _LARGE_GAP if len(costs) > _LARGE_BLOCKS else 0.0
    forbidden: list[Picks] = []
    while cost(best) > least * (1 + enough + 1e-9) and (left := deadline - time.monotonic()) > 0:
        picks, bound = _milp(costs, rows, forbidden, left, enough)
        least = max(least, bound)
        if picks is None:
            break
        broken = [row for row in rows if not row.holds(picks)]
        mended = _made_safe(_filled(_made_safe(picks, broken), costs, rows), rows)
        best = min(best, mended, key=cost)
        if not broken:
            break
        forbidden += [{block: picks[block] for block in row.loads} for row in broken]
    excess = cost(best) - least
    return Solution(best, excess if excess > 1e-6 * max(least, 1.0) else 0.0)


def _made_safe(picks: Picks, rows: Sequence[Row]) -> Picks:
    """Take the blocks of any row that does not hold back to their first options."""
    picks = dict(picks)
    while blocks := {b for row in rows if not row.holds(picks) for b in row.loads if picks[b]}:
        picks |= dict.fromkeys(blocks, 0)
    return picks


def _filled(picks: Picks, costs: Costs, rows: Sequence[Row]) -> Picks:
    """Step by step, use the room that is left where it saves most: a good pick without a solver."""
    picks = dict(picks)
    room = {row: row.room - row.load(picks) - 1e-9 for row in rows}
    rows_of = defaultdict(list)
    for row in rows:
        for block in row.loads:
            rows_of[block].append(row)

    def needs(block: int) -> dict[Row, float]:
        at = picks[block]
        return {row: row.loads[block][at + 1] - row.loads[block][at] for row in rows_of[block]}

    def step(block: int) -> tuple[float, int]:
        saving = costs[block][picks[block]] - costs[block][picks[block] + 1]
        return sum(needs(block).values()) / max(saving, 1e-12), block

    steps = [step(block) for block in costs if picks[block] + 1 < len(costs[block])]
    heapify(steps)
    while steps:
        _, block = heappop(steps)
        needed = needs(block)
        if all(load < room[row] for row, load in needed.items()):
            room |= {row: room[row] - load for row, load in needed.items()}
            picks[block] += 1
            if picks[block] + 1 < len(costs[block]):
                heappush(steps, step(block))
    return picks


def _milp(
    costs: Costs, rows: Sequence[Row], forbidden: Sequence[Picks], seconds: float, gap: float
) -> tuple[Picks | None, float]:
    """One binary for each option. Returns the best pick found, and a cost that none can beat."""
    from scipy.optimize import Bounds, LinearConstraint, milp  # slow to import, and seldom needed
    from scipy.sparse import coo_array

    ends = list(accumulate(map(len, costs.values())))
    first = dict(zip(costs, [0, *ends], strict=False))
    possible = np.ones(ends[-1])
    lines: list[tuple[dict[int, float], float, float]] = [
        ({first[block] + option: 1.0 for option in range(len(costs[block]))}, 1, 1)
        for block in costs
    ]
    for row in rows:
        room = row.room + row.doubt
        loads = {first[b] + n: load for b, ls in row.loads.items() for n, load in enumerate(ls)}
        possible[[column for column, load in loads.items() if load > room]] = 0
        lines.append(({c: load for c, load in loads.items() if load <= room}, -np.inf, room))
    for picks in forbidden:
        lines.append(({first[b] + n: 1.0 for b, n in picks.items()}, -np.inf, len(picks) - 1))
    cells = [(n, c, value) for n, line in enumerate(lines) for c, value in line[0].items()]
    numbers, columns, values = zip(*cells, strict=True)
    _, lower, upper = zip(*lines, strict=True)
    matrix = coo_array((values, (np.int32(numbers), np.int32(columns))), (len(lines), ends[-1]))  # type: ignore[arg-type]
    result = milp(
        np.concatenate(list(costs.values())),
        integrality=np.ones(ends[-1]),
        bounds=Bounds(0, possible),
        constraints=LinearConstraint(matrix, lower, upper),
        options={"time_limit": seconds, "mip_rel_gap": gap},
    )
    if result.status not in (_SOLVED, _OUT_OF_TIME) or result.x is None:
        return None, 0.0
    taken = {b: int(result.x[first[b] : end].argmax()) for b, end in zip(costs, ends, strict=True)}
    return taken, result.mip_dual_bound
