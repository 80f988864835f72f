"""How sure the plant's own evidence makes us that a SIF meets its target."""

import zlib
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy  # It loads `special` at the first use, which a stored status never makes.

from .rates import Gamma

DRAWS = 2000


class Confidence(NamedTuple):
    probability_met: float | None
    """None for a SIF without a target."""
    lower: float
    upper: float
    """With ``lower``, the 90 % range of PFDavg, or of PFH in high demand."""


@lru_cache(maxsize=256)
def draw_rates(type_name: str, posterior: Gamma) -> np.ndarray:
    """One rate from each of DRAWS equally likely slices of the posterior, in a shuffled order.

    The type's name seeds the order, so a SIF's figures do not depend on the rest of the plant.
    """
    if not posterior.shape:
        return np.zeros(DRAWS)
    slices = np.random.default_rng(zlib.crc32(type_name.encode())).permutation(DRAWS)
    return scipy.special.gammaincinv(posterior.shape, (slices + 0.5) / DRAWS) / posterior.hours


def confidence_of(values: np.ndarray, limit: float | None) -> Confidence:
    met = None if limit is None else int(np.count_nonzero(values < limit)) / DRAWS
    tail = DRAWS // 20
    rest = np.partition(values, tail - 1)
    return Confidence(met, float(rest[tail - 1]), float(np.partition(rest, -tail)[-tail]))
