"""`markov` for many sets of rates, such as the draws behind a confidence."""

from dataclasses import replace

import numpy as np

from calc.engine import exact, markov
from calc.engine.model import Study
from calc.engine.terms import Rates
from calc.engine.timeline import Array

# A chain takes milliseconds to solve. Up to so many sets are each solved, as for a trend.
SOLVED_IN_FULL = 200
# With more, only the sets at these quantiles of each rate, and of the PFD, are solved.
ANCHORS = (0.0, 0.01, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95, 0.99, 1.0)


def figures_by_markov(study: Study, rates: Rates) -> tuple[Array, Array]:
    """PFDavg and PFH for each set of rates.

    `exact` takes thousands of sets at once, but can differ from `markov` by a factor of several.
    That factor changes slowly with the rates. So for many sets, the figures of `exact` are
    multiplied by the factor, which is interpolated between the sets that `markov` has solved.
    Both the rates and the factor are taken as logarithms.
    """
    columns = np.broadcast_arrays(*(rates.get(n, study.elements[n].lambda_du) for n in study.uses))
    shape, sets = columns[0].shape, np.array(columns, dtype=float).reshape(len(columns), -1).T
    distinct, which = np.unique(sets, axis=0, return_inverse=True)
    solve = _solve if len(distinct) <= SOLVED_IN_FULL else _interpolate
    pfd, pfh = solve(study, distinct)[:, which.ravel()]
    return np.minimum(pfd, 1.0).reshape(shape), pfh.reshape(shape)


def _interpolate(study: Study, sets: Array) -> Array:
    """As `_solve`, which it calls for a few of the sets."""
    from scipy.interpolate import RBFInterpolator  # slow to import, and seldom needed

    by_exact = np.array(exact.figures_for_rates(study, dict(zip(study.uses, sets.T, strict=True))))
    varying = [rate for rate in np.unique(sets.T, axis=0) if rate.min() < rate.max()]
    ranks = np.round(np.array(ANCHORS) * (len(sets) - 1)).astype(int)
    anchors = np.unique(np.argsort([*varying, by_exact[0]], axis=1)[:, ranks])
    factors = (_log(_solve(study, sets[anchors])) - _log(by_exact[:, anchors])).T
    points = _log(np.transpose(varying))
    between = RBFInterpolator(points[anchors], factors, kernel="cubic", smoothing=1e-9)
    return by_exact * np.exp(between(points).clip(factors.min(axis=0), factors.max(axis=0))).T


def _log(values: Array) -> Array:
    return np.log(np.maximum(values, 1e-300))


def _solve(study: Study, sets: Array) -> Array:
    """Figure × set, from set × element."""
    figures = []
    for rates in sets.tolist():
        elements = {
            name: replace(study.elements[name], lambda_du=min(rate, 1.0))
            for name, rate in zip(study.uses, rates, strict=True)
        }
        figures.append(markov.solve(replace(study, elements=elements)).total)
    return np.array(figures).T
