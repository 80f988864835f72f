"""The formulas of IEC 61508-6 Annex B, for any MooN.

With λi = (1 − β)·λDU + (1 − βD)·λDD and t(j) = (λDU·(τe/(j + 1) + MRT) + λDD·MTTR)/λD:
PFD = N!/(M − 1)!·λi^k·t(1)…t(k) + β·λDU·(τe/2 + MRT) + βD·λDD·MTTR.

λDU and λDD are a channel's rates of undetected and detected dangerous failures, λD their sum, and
β and βD their common cause shares. τe is the effective test interval (`Element.effective_hours`).
MRT is the repair time after a test, MTTR that after an alarm, and k = N − M + 1.
Not verified against the standard; docs/verification.md has the published cases that they match.
"""

import math
from typing import NamedTuple

import numpy as np

from calc.engine.common_cause import ANNEX_D_FACTORS, c_factor
from calc.engine.errors import StudyError
from calc.engine.groups import Group
from calc.engine.inputs import name_of
from calc.engine.model import Study
from calc.engine.pds import interval_written_out
from calc.engine.terms import Number, Parts, Rates, Term, figure, product


class _Channel(NamedTuple):
    """Sums over a channel's elements."""

    du: Number
    dd: float
    hidden: Number  # λDU·τe
    repair: Number  # λDU·MRT
    detected: float  # λDD·MTTR

    def down_hours(self, j: int) -> Number:
        """t(j): the mean time for which j channels are down together."""
        rate = self.du + self.dd
        return (self.hidden / (j + 1) + self.repair + self.detected) / (rate + (rate == 0))


def _channel(study: Study, names: tuple[str, ...], rates: Rates) -> _Channel:
    du = dd = hidden = repair = detected = 0.0
    for name in names:
        element = study.elements[name]
        rate = rates.get(name, element.lambda_du)
        du = du + rate
        dd += element.lambda_dd
        hidden = hidden + rate * element.effective_hours(study.mission_hours)
        repair = repair + rate * element.mrt_hours
        detected += element.lambda_dd * element.mttr_hours
    return _Channel(du, dd, hidden, repair, detected)


def _betas(study: Study, group: Group) -> tuple[float, float]:
    assert group.vote is not None
    factor = c_factor(group.vote, group.place, ANNEX_D_FACTORS) if study.annex_d else 1.0
    beta, beta_d = factor * group.vote.beta, factor * group.vote.beta_d
    if max(beta, beta_d) > 1:
        raise StudyError(f"{group.place}.beta", f"times the factor {factor:g} is above 1")
    return beta, beta_d


def _if_all_like(channel: _Channel, study: Study, group: Group) -> Parts:
    assert group.vote is not None
    k = group.vote.fails_at
    beta, beta_d = _betas(study, group)
    rate = (1 - beta) * channel.du + (1 - beta_d) * channel.dd
    all_but_last = float(math.perm(len(group.channels), k)) * math.prod(
        rate * channel.down_hours(j) for j in range(1, k)
    )
    return Parts(
        independent=all_but_last * rate * channel.down_hours(k),
        common=beta * (channel.hidden / 2 + channel.repair) + beta_d * channel.detected,
        pfh=(all_but_last * (1 - beta) + beta) * channel.du,
    )


def parts(study: Study, group: Group, rates: Rates) -> Parts:
    """Unequal channels all count as the worst one, which may differ between PFD and PFH."""
    channels = [_channel(study, names, rates) for names in group.channels]
    if group.vote is None:
        only = channels[0]
        return Parts(only.hidden / 2 + only.repair + only.detected, 0.0, only.du)
    worst, *others = (_if_all_like(channel, study, group) for channel in channels)
    for other in others:
        worse = other.independent + other.common > worst.independent + worst.common
        if isinstance(worse, np.ndarray):
            worst = Parts(
                np.where(worse, other.independent, worst.independent),
                np.where(worse, other.common, worst.common),
                np.maximum(other.pfh, worst.pfh),
            )
        else:
            worst = (other if worse else worst)._replace(pfh=max(other.pfh, worst.pfh))
    return worst


def _worst(study: Study, group: Group) -> tuple[str, ...]:
    return max(
        group.channels,
        key=lambda names: sum(_if_all_like(_channel(study, names, {}), study, group)[:2]),
    )


def caveats(study: Study, groups: list[Group]) -> dict[str, list[str]]:
    unequal = []
    for group in groups:
        first, *others = (_channel(study, names, {}) for names in group.channels)
        if not all(all(map(math.isclose, first, other)) for other in others):
            worst = " + ".join(_worst(study, group))
            unequal.append(f"{name_of(study, group.place)} (worst: {worst})")
    return {"the channels are unequal, so all are taken as the worst": unequal} if unequal else {}


def element_term(study: Study, name: str) -> Term:
    element = study.elements[name]
    interval, hours = interval_written_out(element, study.mission_hours)
    return Term(
        name,
        f"λDU·({interval}/2 + MRT) + λDD·MTTR",
        f"{figure(element.lambda_du)} × ({hours} / 2 + {figure(element.mrt_hours)}) + "
        + product(element.lambda_dd, element.mttr_hours),
        parts(study, Group("", "", ((name,),)), {}).independent,
    )


def group_terms(study: Study, group: Group) -> tuple[Term, Term]:
    """The independent and common cause parts of a redundant group."""
    assert group.vote is not None
    k = group.vote.fails_at
    beta, beta_d = _betas(study, group)
    channel = _channel(study, _worst(study, group), {})
    figures = _if_all_like(channel, study, group)
    rate = (1 - beta) * channel.du + (1 - beta_d) * channel.dd
    du, dd = channel.du or 1.0, channel.dd or 1.0
    return (
        Term(
            "Independent failures",
            "N!/(M − 1)!·λi^k·t(1)…t(k)",
            f"{math.perm(len(group.channels), k)} × ({figure(rate)})^{k} × "
            + product(*(channel.down_hours(j) for j in range(1, k + 1))),
            figures.independent,
        ),
        Term(
            "Common cause",
            "β·λDU·(τe/2 + MRT) + βD·λDD·MTTR",
            f"{product(beta, channel.du)} × ({figure(channel.hidden / du)} / 2 + "
            f"{figure(channel.repair / du)}) + "
            + product(beta_d, channel.dd, channel.detected / dd),
            figures.common,
        ),
    )
