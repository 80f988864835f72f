"""A user's own Markov chain, with periodic tests or without."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from calc.engine import limits
from calc.engine.analysis import Curve
from calc.engine.errors import StudyError, check_name, check_number, shown
from calc.engine.parsing import check_fields
from calc.engine.sil import sil_of
from calc.engine.timeline import Array

Table = Mapping[str, Mapping[str, float]]


@dataclass(frozen=True)
class Chain:
    """Starts in its first state.

    `rates[a][b]` is the rate from a to b. `linking[a][b]` is the chance that a test moves a to b;
    a state without a row stays as it is.
    """

    states: tuple[str, ...]
    rates: Table
    down: tuple[str, ...]
    test_hours: float | None = None
    linking: Table = field(default_factory=dict)

    def __post_init__(self) -> None:
        for part in ("states", "down"):
            names = getattr(self, part)
            if not isinstance(names, list | tuple) or not 0 < len(names) <= limits.CHAIN_STATES:
                raise StudyError(part, f"must be a list of 1 to {limits.CHAIN_STATES} names")
            for name in names:
                check_name(part, name)
                if names.count(name) > 1:
                    raise StudyError(part, f"{shown(name)} is listed twice")
                self._check_state(part, name)
            object.__setattr__(self, part, tuple(names))
        self._check_table("rates", limits.CHAIN_RATE)
        self._check_table("linking", 1.0)
        for state, row in self.rates.items():
            if state in row:
                raise StudyError(f"rates.{state}.{state}", "a state has no rate to itself")
        for state, row in self.linking.items():
            if abs(sum(row.values()) - 1) > 1e-9:
                raise StudyError(f"linking.{state}", f"must add up to 1, not {sum(row.values())}")
        if self.test_hours is not None:
            check_number("test_hours", self.test_hours, limits.SHORTEST_HOURS, limits.HOURS)
            if not self.linking:
                raise StudyError("linking", "is needed with test_hours, to say what a test does")
        elif self.linking:
            raise StudyError("test_hours", "is needed with linking")

    def _check_state(self, place: str, name: str) -> None:
        if name not in self.states:
            raise StudyError(place, f"there is no state named {shown(name)}")

    def _check_table(self, part: str, most: float) -> None:
        table = getattr(self, part)
        if not isinstance(table, Mapping) or not all(
            isinstance(r, Mapping) for r in table.values()
        ):
            raise StudyError(part, 'must be an object of the form {"from": {"to": number}}')
        for source, row in table.items():
            self._check_state(part, source)
            for target, value in row.items():
                self._check_state(f"{part}.{source}", target)
                check_number(f"{part}.{source}.{target}", value, 0.0, most)

    def _matrix(self, table: Table) -> Array:
        rows = [[table.get(a, {}).get(b, 0.0) for b in self.states] for a in self.states]
        return np.array(rows, dtype=float)


@dataclass(frozen=True)
class ChainResult:
    """Long-run figures. `curve` spans one test interval.

    `before_test` and `after_test` are the chance of each state at those moments. The mean time
    between DU failures is τ over the chance of being down just before a test. Without tests, all
    four are None.
    """

    pfd_avg: float
    pfh: float
    sil: int
    states: Mapping[str, float]
    curve: Curve | None
    warnings: tuple[str, ...]
    before_test: Mapping[str, float] | None = None
    after_test: Mapping[str, float] | None = None
    mean_hours_between_failures: float | None = None
    method: str = "markov"

    def as_dict(self) -> dict[str, object]:
        return {
            "method": self.method,
            "pfd_avg": self.pfd_avg,
            "pfh": self.pfh,
            "sil": self.sil,
            "warnings": list(self.warnings),
            "states": dict(self.states),
            "curve": self.curve and self.curve._asdict(),
            "before_test": self.before_test,
            "after_test": self.after_test,
            "mean_hours_between_failures": self.mean_hours_between_failures,
        }


def parse_chain(data: Any) -> Chain:
    check_fields(data, frozenset(part.name for part in fields(Chain)), ("states", "rates", "down"))
    return Chain(**data)


def solve_chain(chain: Chain) -> ChainResult:
    """The mean over a test interval once the chain has settled, or its steady state."""
    rates = chain._matrix(chain.rates)
    generator = rates - np.diag(rates.sum(axis=1))
    down = np.isin(chain.states, chain.down)
    curve, failed_by_tests = None, 0.0
    before = after = between_hours = None
    if chain.test_hours is None:
        shares = settled(np.eye(len(rates)) + generator / (rates.sum(axis=1).max() or 1.0))
    else:
        linking = chain._matrix(chain.linking)
        linking += np.diag([state not in chain.linking for state in chain.states])
        step, mean = _over(generator, chain.test_hours / 100)
        path = [settled(np.linalg.matrix_power(step, 100) @ linking)]
        for _ in range(100):
            path.append(path[-1] @ step)
        shares = np.mean(path[:-1], axis=0) @ mean
        hours = np.linspace(0, chain.test_hours, 101)
        curve = Curve(hours.tolist(), (np.array(path) @ down).clip(0, 1).tolist())
        failed_by_tests = float((path[-1] * ~down) @ linking @ down) / chain.test_hours
        before, after = (dict(zip(chain.states, path[at].tolist(), strict=True)) for at in (-1, 0))
        if curve.pfd[-1] > 1e-100:
            between_hours = chain.test_hours / curve.pfd[-1]
    pfd = min(float(shares @ down), 1.0)
    warnings = []
    if not 0 < pfd < 1 - 1e-9:
        way = "always" if pfd else "never"
        warnings.append(f"In the long run the chain is {way} down: check its rates and repairs.")
    return ChainResult(
        pfd_avg=pfd,
        pfh=float((shares * ~down) @ rates @ down) + failed_by_tests,
        sil=sil_of(pfd),
        states=dict(zip(chain.states, shares.tolist(), strict=True)),
        curve=curve,
        warnings=tuple(warnings),
        before_test=before,
        after_test=after,
        mean_hours_between_failures=between_hours,
    )


def _over(generator: Array, hours: float) -> tuple[Array, Array]:
    """The transition matrix exp(Q·t) over t hours, and its mean over them. Q is the generator.

    Both are blocks of one matrix exponential, that of [[Q·t, I], [0, 0]] (Van Loan's method).
    """
    from scipy.linalg import expm  # slow to import, and most calculations do without

    size = len(generator)
    both = np.zeros((2 * size, 2 * size))
    both[:size] = np.hstack((generator * hours, np.eye(size)))
    after, mean = np.hsplit(expm(both)[:size], 2)
    return as_chances(after), as_chances(mean)


def as_chances(matrix: Array) -> Array:
    """Rows that are not negative and add up to 1, which rounding would otherwise erode."""
    matrix = np.where(matrix > 1e-150, matrix, 0.0)
    return matrix / matrix.sum(axis=-1, keepdims=True)


def settled(step: Array) -> Array:
    """The long-run distribution from the first state, by repeated squaring.

    Unlike solving the balance equations, this never subtracts, so tiny chances keep their
    digits, and it copes with absorbing and unreachable states.
    """
    step = (step + np.eye(len(step))) / 2
    for _ in range(100):
        before, step = step, as_chances(step @ step)
        if np.allclose(step, before, rtol=1e-13, atol=0):
            break
    return step[0]
