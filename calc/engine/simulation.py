"""Monte Carlo on the Petri nets of a study, many histories at a time.

Failures of the function are rare, so the nets that matter are made to fail more often, and each
history is weighted by how much less likely it really is. That leaves the mean unbiased.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from calc.engine import limits
from calc.engine.errors import StudyError, Unsupported, check_whole
from calc.engine.events import events_of
from calc.engine.inputs import listed
from calc.engine.model import Study
from calc.engine.nets import nets_of, outages_of, weibull_scale
from calc.engine.result import Details, Figures, Outcome
from calc.engine.sil import sil_of
from calc.engine.timeline import Array, Indices, Schedule, horizon, timeline
from calc.engine.words import figure_in_words

WORKING, HIDDEN, REPAIR = range(3)
PRECISION = 0.01  # the aim for half the 95 % interval, as a share of the figure
# The fewest failed histories for which the normal approximation behind the interval is trusted.
# sisapp's choice, by the common rule of thumb.
FEWEST_HITS = 30
Z_95 = 1.96  # the 97.5th percentile of the standard normal distribution


class _Totals(NamedTuple):
    """By figure (PFD, PFH) and root: sums over histories, of squares, and of those not zero."""

    sums: Array
    squares: Array
    hits: Array


class Simulator:
    def __init__(self, study: Study) -> None:
        self.one_crew = study.one_repair_crew
        events = events_of(study)
        self.diagram, self.event_count = events.structure.diagram, len(events.names)
        schedules = [Schedule.of(element) for element in events.elements]
        self.hours, self.warnings = horizon(schedules, study.mission_hours)
        long_run = study.mission_hours is None
        self.start = _warm_up_hours(study) if long_run else 0.0
        self.line = timeline(schedules, self.start + self.hours, long_run)
        self.nets = nets = nets_of(events, self.line)
        self.outages = outages_of(events, self.line, self.start, long_run)
        # Pattern × root: what is down through testing alone, which needs no sampling.
        self.down_by_test = np.array(self.diagram.failed(list(self.outages.patterns.T))).T
        self.test_pfd = self.outages.hours_until[:, -1] @ self.down_by_test / self.hours
        self.every_net = np.arange(len(nets.rate))
        hazard = nets.hazard(self.every_net, np.full(len(nets.rate), self.line.end))
        own = -np.expm1(-hazard / self.line.end * self._down_hours())
        self.boost = self._boost(hazard, np.minimum(own, 0.5))
        sampled = np.isin(np.arange(self.event_count), nets.event)
        # By root: whether failures can add anything to what testing does.
        self.can_fail = (self._down(sampled[:, None])[:, :, 0] & ~self.down_by_test).any(axis=0)
        most = self.line.end / np.maximum(self._down_hours(), 1e-9) + 1
        self.steps = 1 + 3 * float(np.minimum(hazard * self.boost, most).sum())
        patterns = len(self.outages.patterns)
        per_pattern = 10 + len(self.diagram.nodes) // 2 + 3 * len(self.diagram.roots)
        self.step_size = 30 + len(nets.rate) + patterns * per_pattern

    def _down_hours(self) -> Array:
        """Roughly how long each net stays down once it has failed."""
        line, nets = self.line, self.nets
        waits = np.minimum(nets.found_at, line.end) - line.starts - line.lengths / 2
        return nets.hidden * (waits @ line.lengths / line.end) + nets.repair_hours

    def _boost(self, hazard: Array, own: Array) -> Array:
        """Raise each net's expected failures by its share in the failures of the function.

        The shares come from rough mean chances (`own`). They steer the variance, never the mean,
        so the weights below (0.7 for the function, 0.4 for its subsystems together, 0.25 for the
        last failure) are only tuning.
        """
        nets, outages = self.nets, self.outages
        testing = outages.hours_until[:, -1] @ outages.patterns / self.hours
        chances = (np.bincount(nets.event, own, self.event_count) + testing).clip(0, 0.5)
        extra = np.zeros(len(hazard))
        roots = len(self.diagram.roots)
        for root in range(roots if roots <= 10 else 1):
            pfd, slopes = self.diagram.birnbaum(chances.tolist(), root)
            slope = np.array(slopes)[nets.event]
            last_to_fail = slope * hazard * nets.hidden
            shares = slope * own / (pfd or 1) + 0.25 * last_to_fail / (last_to_fail.sum() or 1)
            extra += shares * (0.4 / (roots - 1) if root else 0.7)
        # A net that fails often already gains nothing, and its weights would only scatter.
        return 1 + extra / np.maximum(hazard, 1e-100) / (1 + hazard)

    def _next_failure(
        self, random: np.random.Generator, nets: Indices, now: Array
    ) -> tuple[Array, Array]:
        """When nets that are new now will fail, and the log of the weight that this draw adds."""
        boost = self.boost[nets]
        hazard = random.standard_exponential(nets.shape) / boost
        left = self.nets.hazard(nets, self.line.end - now)
        fails = hazard < left
        at = np.full(nets.shape, np.inf)
        at[fails] = now[fails] + self.nets.age(nets[fails], hazard[fails])
        return at, (boost - 1) * np.minimum(hazard, left) - fails * np.log(boost)

    def _down(self, occurred: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Pattern × root × history, from event × history."""
        return np.array(
            [self.diagram.failed(list(occurred | out[:, None])) for out in self.outages.patterns]
        )

    def run(self, random: np.random.Generator, count: int) -> _Totals:
        """Fire each history's next transition, in all histories at once, until all have ended."""
        nets, line, outages = self.nets, self.line, self.outages
        all_nets = np.broadcast_to(self.every_net, (count, len(self.every_net)))
        due, log_weights = self._next_failure(random, all_nets, np.zeros(all_nets.shape))
        log_weight = log_weights.sum(axis=1)
        place = np.full(due.shape, WORKING, dtype=np.int8)
        tokens = np.zeros((self.event_count, count), dtype=np.int16)
        down = np.repeat(self.down_by_test[:, :, None], count, axis=2)
        clock, crew_free = np.zeros((2, count))
        scores = np.zeros((2, len(self.diagram.roots), count))
        live = np.arange(count)
        while live.size:
            net = due[live].argmin(axis=1)
            now = np.minimum(due[live, net], line.end)
            for pattern, by_test in enumerate(self.down_by_test):
                root, at = np.nonzero(down[pattern][:, live] & ~by_test[:, None])
                scores[0, root, live[at]] += outages.hours_between(
                    pattern, clock[live[at]], now[at]
                )
            going = now < line.end
            live, net, now = live[going], net[going], now[going]
            clock[live] = now
            was = place[live, net]
            fails, found, mended = (was == state for state in (WORKING, HIDDEN, REPAIR))
            hides = fails & nets.hidden[net]
            found |= fails & ~hides

            next_due = np.empty(len(live))
            segment = line.starts.searchsorted(now[hides], "right") - 1
            next_due[hides] = nets.found_at[net[hides], segment]
            next_due[found] = self._repaired(random, net[found], now[found], crew_free, live[found])
            next_due[mended], added = self._next_failure(random, net[mended], now[mended])
            log_weight[live[mended]] += added
            due[live, net] = next_due
            place[live, net] = HIDDEN * hides + REPAIR * found
            tokens[nets.event[net], live] += fails.astype(np.int16) - mended

            after = self._down(tokens[:, live] > 0)
            at = np.flatnonzero(hides & (now >= self.start))
            pattern_now = outages.pattern_after[outages.edges.searchsorted(now[at], "right") - 1]
            newly = after[pattern_now, :, at] & ~down[pattern_now, :, live[at]]
            scores[1][:, live[at]] += newly.T
            down[:, :, live] = after
        scores *= np.exp(log_weight) / self.hours
        return _Totals(scores.sum(axis=2), (scores**2).sum(axis=2), (scores > 0).sum(axis=2))

    def _repaired(
        self, random: np.random.Generator, nets: Indices, now: Array, free: Array, live: Indices
    ) -> Array:
        """When repairs end. One crew takes them in the order found."""
        hours = self.nets.repair_hours[nets] * random.standard_exponential(len(nets))
        if not self.one_crew:
            return now + hours
        free[live] = np.maximum(free[live], now) + hours
        return free[live]


def _warm_up_hours(study: Study) -> float:
    """How long after new the state is as in the long run. Histories count only from then."""
    elements = [study.elements[name] for name in study.uses]
    repair = max(max(e.mrt_hours, e.mttr_hours) + e.test_duration_hours for e in elements)
    if not repair and not any(element.first_test_hours for element in elements):
        return 0.0
    hours = 12 * repair
    if study.one_repair_crew:
        load = sum(e.lambda_du * e.mrt_hours + e.lambda_dd * e.mttr_hours for e in elements)
        hours *= 1 + min(load, 1) * len(elements)
    return max(element.test_hours for element in elements) + hours


def _wear_warnings(study: Study) -> list[str]:
    lighter = []
    for name in study.uses:
        rate, shape = study.elements[name].lambda_du, study.elements[name].weibull_shape
        if shape == 1 or not rate:
            continue
        if study.mission_hours is None:
            raise StudyError(f"elements.{name}.weibull_shape", "needs mission_hours")
        if rate < 1e-20:
            raise StudyError(f"elements.{name}.lambda_du", "is too small for a Weibull life")
        if (study.mission_hours / weibull_scale(rate, shape)) ** shape < rate * study.mission_hours:
            lighter.append(name)
    text = "with a mean life of 1/λ, wear gives fewer failures in this mission than a constant rate"
    return [f"{listed(lighter)}: {text}."] if lighter else []


def check_options(samples: int | None, seed: int | None) -> None:
    if seed is not None:
        check_whole("seed", seed, 0, 2**63 - 1)
    if samples is not None:
        check_whole("samples", samples, 100, limits.SAMPLES)


def solve(study: Study, samples: int | None, seed: int) -> Outcome:
    """Without `samples`, go on until the figure is precise or half the work limit is spent."""
    check_options(samples, seed)
    warnings = _wear_warnings(study)
    simulator = Simulator(study)
    work = simulator.steps * simulator.step_size
    most = min(int(limits.SIMULATION_WORK / work), limits.SAMPLES)
    if most < 1000:
        raise StudyError("", "one history has too many events to simulate; use the exact method")
    if samples is not None and samples > most:
        raise StudyError("samples", f"must be at most {most:,} for a study of this size")
    random = np.random.default_rng(seed)
    judged = int(study.demand_mode == "high")
    wanted = samples or max(most // 2, 1000)
    batch = min(20_000, 2_000_000 // simulator.step_size + 1)
    totals = np.zeros((3, 2, len(simulator.diagram.roots)))
    means, errors, done = totals[0].copy(), totals[0].copy(), 0
    while done < wanted and simulator.can_fail[0]:
        count = min(batch, wanted - done)
        totals += simulator.run(random, count)
        done += count
        means = totals[0] / done
        errors = Z_95 * np.sqrt(np.maximum(totals[1] / done - means**2, 0) / max(done - 1, 1))
        precise = errors[:, 0] <= PRECISION * means[:, 0]
        if samples is None and totals[2, 0, 0] >= 1000 and precise[0] and precise[judged]:
            break
    seen = totals[2, :, 0]
    if simulator.can_fail[0] and min(seen[0], seen[judged]) < FEWEST_HITS:
        raise Unsupported(
            "samples",
            f"only {min(seen[0], seen[judged]):.0f} of {done:,} histories had a failure of the "
            "function, too few for an estimate; use more samples, or the exact method",
        )
    means[0] = np.minimum(means[0] + simulator.test_pfd, 1.0)
    intervals = np.stack((means - errors, means + errors), axis=-1)[:, 0].clip(
        0, [[1.0], [math.inf]]
    )
    warnings += simulator.warnings + _caveats(study, simulator, *intervals[judged])
    rare = (simulator.can_fail & (totals[2, 0] < FEWEST_HITS))[1:]
    if names := [name for name, few in zip(study.subsystems, rare, strict=True) if few]:
        warnings.append(f"{listed(names)}: too few failures for the subsystem's own figures.")
    if seen[1] < FEWEST_HITS and simulator.can_fail[0] and simulator.nets.hidden.any():
        warnings.append(f"The PFH rests on only {seen[1]:.0f} failures. Use the exact method.")
    total, *subsystems = map(Figures, *means.tolist())
    details: Details = {
        "pfd_interval": intervals[0].tolist(),
        "pfh_interval": intervals[1].tolist(),
        "samples": done,
        "seed": seed,
    }
    return Outcome(total, dict(zip(study.subsystems, subsystems, strict=True)), warnings, details)


def _caveats(study: Study, simulator: Simulator, low: float, high: float) -> list[str]:
    caveats = []
    if high - low > 0.05 * (high + low):
        ends = f"{figure_in_words(low)} to {figure_in_words(high)}"
        caveats.append(f"The 95 % interval is wide: {ends}.")
    if (sil := sil_of(high, study.demand_mode)) != sil_of(low, study.demand_mode):
        caveats.append(f"The 95 % interval crosses a SIL limit: its upper end is in band {sil}.")
    if simulator.test_pfd[0]:
        share = figure_in_words(simulator.test_pfd[0])
        caveats.append(
            f"Testing alone keeps the function down for {share} of the time. "
            "Channels due at the same hour are out together. To stagger them, give each its own "
            "time for the first test."
        )
    return caveats
