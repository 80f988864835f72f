"""What the two formula methods share: their parts, and how one is written out."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

# A float, or a numpy array of them when many sets of rates are worked out at once.
Number: TypeAlias = Any
# λDU by element name, in place of the study's own.
Rates: TypeAlias = Mapping[str, Number]


class Parts(NamedTuple):
    """One voted group's figures, before any cap."""

    independent: Number
    common: Number
    pfh: Number


@dataclass(frozen=True)
class Term:
    """One line of a hand calculation: label, formula = numbers = value."""

    label: str
    formula: str
    numbers: str
    value: float


def figure(value: float) -> str:
    """A number to put into a formula: up to six digits, as 8760 or 1.9e-6."""
    if value and not 0.01 <= value < 1e6 and math.isfinite(value):
        digits, exponent = f"{value:.5e}".split("e")
        return f"{digits.rstrip('0').rstrip('.')}e{int(exponent)}"
    return f"{value:.6g}"


def product(*values: float) -> str:
    return " × ".join(map(figure, values))


def geometric_mean(values: Sequence[Number]) -> Number:
    return math.prod(value ** (1 / len(values)) for value in values)


def sum_of_products(values: Iterable[Number], size: int) -> Number:
    """The sum, over every set of `size` of the values, of their product."""
    sums: list[Number] = [1.0] + [0.0] * size
    for value in values:
        for count in range(size, 0, -1):
            sums[count] = sums[count] + sums[count - 1] * value
    return sums[size]


def capped(value: float, most: float = 1.0) -> float:
    """A formula grows without bound, even to overflow; what it stands for does not."""
    return float(value) if value < most else most
