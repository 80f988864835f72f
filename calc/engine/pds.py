"""The simplified formulas of Offshore Norge guideline 070.

Element: q = λ·τe/2. MooN, failing at k channels:
C·β·(geometric mean of λ)·(mean of q/λ) + 2^k/(k + 1)·Σ(product of q over each k channels).

q is an element's or channel's PFDavg, λ its rate of DU failures, and τe its effective test interval
(`Element.effective_hours`). k = N − M + 1. C and β are explained in `common_cause`.
"""

import math

from calc.engine.common_cause import c_factor
from calc.engine.groups import Group
from calc.engine.model import Element, Study, names_in
from calc.engine.terms import (
    Number,
    Parts,
    Rates,
    Term,
    figure,
    geometric_mean,
    product,
    sum_of_products,
)


def _channels(study: Study, group: Group, rates: Rates) -> tuple[list[Number], list[Number]]:
    """Each channel's λ and q."""
    lambdas, pfds = [], []
    for channel in group.channels:
        rate = pfd = 0.0
        for name in channel:
            element = study.elements[name]
            own = rates.get(name, element.lambda_du)
            rate = rate + own
            pfd = pfd + own * element.effective_hours(study.mission_hours) / 2
        lambdas.append(rate)
        pfds.append(pfd)
    return lambdas, pfds


def _mean_hidden_hours(lambdas: list[Number], pfds: list[Number]) -> Number:
    return sum(q / (rate + (rate == 0)) for rate, q in zip(lambdas, pfds, strict=True)) / len(pfds)


def parts(study: Study, group: Group, rates: Rates) -> Parts:
    lambdas, pfds = _channels(study, group, rates)
    if group.vote is None:
        return Parts(pfds[0], 0.0, lambdas[0])
    k = group.vote.fails_at
    common_rate = c_factor(group.vote, group.place) * group.vote.beta * geometric_mean(lambdas)
    # Each channel fails last, with k − 1 of the others already down.
    last_to_fail = sum(
        rate * sum_of_products(pfds[:index] + pfds[index + 1 :], k - 1)
        for index, rate in enumerate(lambdas)
    )
    return Parts(
        independent=2**k / (k + 1) * sum_of_products(pfds, k),
        common=common_rate * _mean_hidden_hours(lambdas, pfds),
        pfh=common_rate + 2 ** (k - 1) / k * last_to_fail,
    )


def _by_channel(study: Study, group: Group) -> list[list[Element]]:
    return [[study.elements[name] for name in channel] for channel in group.channels]


def downtime(study: Study, group: Group) -> float:
    """Known unavailability from repair and testing. Channels are tested one at a time."""
    channels = _by_channel(study, group)
    repair = [sum(e.lambda_du * e.mrt_hours for e in channel) for channel in channels]
    detected = [sum(e.lambda_dd * e.mttr_hours for e in channel) for channel in channels]
    testing = [sum(e.test_duration_hours / e.test_hours for e in channel) for channel in channels]
    known = [sum(shares) for shares in zip(repair, detected, testing, strict=True)]
    vote = group.vote
    if vote is None or not any(known):
        return known[0]
    k = vote.fails_at
    hidden = _channels(study, group, {})[1]
    either = [q + share for q, share in zip(hidden, known, strict=True)]
    degraded = 2**k / (k + 1) * (sum_of_products(either, k) - sum_of_products(hidden, k))
    common = vote.beta * geometric_mean(repair) + vote.beta_d * geometric_mean(detected)
    return degraded + c_factor(vote, group.place) * common


def late_common_cause(study: Study, *, by_any_channel: bool) -> float:
    """What the PFD gains if a common cause in MooN stays hidden until M channels are tested.

    Its term then takes the M-th shortest q/λ. The formulas take their mean, and a method in which
    the test of any channel reveals it takes the shortest. No vote's term is lowered.
    """
    added = 0.0
    for place, vote in study.votes.items():
        if vote.needs and vote.redundant and vote.beta:
            channels = tuple(tuple(names_in(member)) for member in vote.of)
            lambdas, pfds = _channels(study, Group("", place, channels, vote), {})
            hidden = sorted(q / (rate or 1) for rate, q in zip(lambdas, pfds, strict=True))
            counted = hidden[0] if by_any_channel else _mean_hidden_hours(lambdas, pfds)
            common_rate = c_factor(vote, place) * vote.beta * geometric_mean(lambdas)
            added += common_rate * max(hidden[vote.needs - 1] - counted, 0.0)
    return added


def test_independent(study: Study, group: Group) -> float:
    """PTIF: the chance of a failure that only a real demand shows."""
    chances = [sum(e.p_tif for e in channel) for channel in _by_channel(study, group)]
    if group.vote is None:
        return chances[0]
    common = c_factor(group.vote, group.place) * group.vote.beta * geometric_mean(chances)
    return common + sum_of_products(chances, group.vote.fails_at)


def element_term(study: Study, name: str) -> Term:
    element = study.elements[name]
    formula, numbers = interval_written_out(element, study.mission_hours)
    value = element.lambda_du * element.effective_hours(study.mission_hours) / 2
    return Term(name, f"λDU·{formula}/2", f"{figure(element.lambda_du)} × {numbers} / 2", value)


def interval_written_out(element: Element, mission_hours: float | None) -> tuple[str, str]:
    """τe as a formula and with its numbers, leaving out the parts that are zero."""
    partial, full = element.partial_coverage, element.test_coverage
    if not partial and full == 1:
        return "τ", figure(element.test_hours)
    cf = "1" if full == 1 else "cf"
    shares = [
        ("cp·τp", partial, element.partial_test_hours),
        (f"({cf} − cp)·τ" if partial else "cf·τ", full - partial, element.test_hours),
        ("(1 − cf)·L", 1 - full, mission_hours),
    ]
    used = [(text, product(share, hours)) for text, share, hours in shares if share and hours]
    return f"({' + '.join(t for t, _ in used)})", f"({' + '.join(n for _, n in used)})"


def group_terms(study: Study, group: Group) -> tuple[Term, Term]:
    """The independent and common cause parts of a redundant group."""
    assert group.vote is not None
    vote, k = group.vote, group.vote.fails_at
    lambdas, pfds = _channels(study, group, {})
    figures = parts(study, group, {})
    if len(set(pfds)) == 1:
        sets = f"{math.comb(len(pfds), k)} × ({figure(pfds[0])})^{k}"
    else:
        sets = f"Σ of the products of {k} of ({', '.join(map(figure, pfds))})"
    return (
        Term(
            "Independent failures",
            "2^k/(k + 1)·Σ(product of q over each k channels)",
            f"{2**k}/{k + 1} × {sets}",
            figures.independent,
        ),
        Term(
            "Common cause",
            "C·β·(geometric mean of λDU)·(mean of q/λDU)",
            product(
                c_factor(vote, group.place),
                vote.beta,
                geometric_mean(lambdas),
                _mean_hidden_hours(lambdas, pfds),
            ),
            figures.common,
        ),
    )
