"""`markov` for many sets of rates, such as the draws behind a confidence."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from calc.engine import exact, markov
from calc.engine.model import Study
from calc.engine.terms import Rates
from calc.engine.timeline import Array

# A chain takes milliseconds to solve. Up to so many sets are each solved, as for a trend.
SOLVED_IN_FULL = 200
# With more, only the sets at these quantiles of each rate are solved.
ANCHORS = (0.0, 0.01, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95, 0.99, 1.0)


def figures_by_markov(study: Study, rates: Rates) -> tuple[Array, Array]:
    """PFDavg and PFH for each set of rates.

    `exact` takes thousands of sets at once, but can differ from `markov` by a factor of several.
    That factor changes slowly with the rates. So for many sets, the figures of `exact` are
    multiplied by the factor, which is fitted to the sets that `markov` has solved: its logarithm
    is a polynomial in the normal scores of the rates' ranks.
    """
    from scipy.special import ndtri  # slow to import, and most calculations do without

    columns = np.broadcast_arrays(*(rates.get(n, study.elements[n].lambda_du) for n in study.uses))
    shape, sets = columns[0].shape, np.array(columns, dtype=float).reshape(len(columns), -1).T
    distinct, which = np.unique(sets, axis=0, return_inverse=True)
    if len(distinct) <= SOLVED_IN_FULL:
        pfd, pfh = _solve(study, distinct)[:, which.ravel()]
        return pfd.reshape(shape), pfh.reshape(shape)
    by_exact = np.reshape(exact.figures_for_rates(study, rates), (2, -1))
    varying = [rate for rate in np.unique(sets.T, axis=0) if rate.min() < rate.max()]
    orders = np.argsort(varying, axis=1)
    anchors = np.unique(orders[:, np.round(np.array(ANCHORS) * (len(sets) - 1)).astype(int)])
    known = _solve(study, sets[anchors]), by_exact[:, anchors]
    logs = np.subtract(*(np.log(np.maximum(figures, 1e-300)) for figures in known)).T
    terms = _polynomial(ndtri((orders.argsort(axis=1) + 0.5) / len(sets)))
    fitted = terms @ np.linalg.lstsq(terms[anchors], logs, rcond=None)[0]
    pfd, pfh = by_exact * np.exp(fitted.clip(logs.min(axis=0), logs.max(axis=0))).T
    return np.minimum(pfd, 1.0).reshape(shape), pfh.reshape(shape)


def _polynomial(scores: Array) -> Array:
    """Set × term, from rate × set: each score's powers up to the fourth, and products of two."""
    powers = [score**power for score in scores for power in range(1, 5)]
    products = [one * other for one, other in combinations(scores, 2)]
    return np.column_stack([np.ones(scores.shape[1]), *powers, *products])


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
