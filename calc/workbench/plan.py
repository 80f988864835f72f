"""The plant-wide test plan: the least test effort that keeps every SIF under its limit."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from calc.engine.errors import check_number
from calc.engine.sil import meets
from calc.followup import Calculator, Functions, Interval, Plant, Scenario, Sif, View
from calc.followup.holds import HOLDS
from calc.followup.populations import estimates_of, tags_by_type
from calc.followup.proposals import Proposer
from calc.followup.rates import Estimate, with_unclassed

from .blocks import Block, Months, blocks_of, main_tags
from .solver import Picks, Row, solve

SOLVER_SECONDS = 30.0
MARGINS = (0.01, 1.0)
_RULED_OUT = 1e6  # The load of an option that cannot be calculated.
IN_NO_SIF = "The tag is in no SIF, so it takes its population's proposal"
_LEAST_HOURS = 1e-4  # So that tests that cost nothing are not planned at random.


class PlannedTag(NamedTuple):
    tag: str
    type: str
    in_force: Interval
    planned: Interval
    hours_today: float
    hours_planned: float
    reason: str

    @property
    def changes(self) -> bool:
        return self.planned != self.in_force

    @property
    def hours_saved(self) -> float:
        return self.hours_today - self.hours_planned


class PlannedSif(NamedTuple):
    """Its PFDavg (PFH in high demand) with the plan's cautious rates."""

    sif: str
    limit: float | None
    """Times the margin."""
    today: float | None
    planned: float | None
    binds: bool
    """The next longer interval for one of its groups would take it past the limit."""
    unreachable: str
    """Why no plan can save it; blank for a SIF that is within its limit."""


@dataclass(frozen=True)
class Plan:
    tags: Sequence[PlannedTag]
    """The installed main tags."""
    sifs: Sequence[PlannedSif]
    test_months: Months
    """For every installed tag; an auxiliary has its parent's."""
    excess_hours: float
    """The most that any other plan could save on this one: 0 once it is proven cheapest."""

    @property
    def hours_today(self) -> float:
        return sum(tag.hours_today for tag in self.tags)

    @property
    def hours_planned(self) -> float:
        return sum(tag.hours_planned for tag in self.tags)

    @property
    def gap(self) -> float:
        return min(self.excess_hours / self.hours_planned, 1.0) if self.hours_planned else 0.0

    @property
    def unreachable(self) -> list[str]:
        return [sif.sif for sif in self.sifs if sif.unreachable]

    @property
    def changes(self) -> dict[str, Interval]:
        return {tag.tag: tag.planned for tag in self.tags if tag.changes}


def plan_tests(plant: Plant, *, margin: float = 1.0, seconds: float = SOLVER_SECONDS) -> Plan:
    """Minimise Σ hours per test · 12/τ, with each SIF under its limit times the margin.

    When the solver's `seconds` run out the plan is still safe, and `Plan.gap` is above zero.
    """
    check_number("margin", margin, *MARGINS)
    functions = Functions(plant, estimates_of(plant), {})
    ceilings: Months = {}
    if doubted := with_unclassed(plant, functions.estimates):
        # No interval goes further than it would if the unclassed failure reports were DU.
        seconds /= 2
        estimates = {**functions.estimates, **doubted}
        ceilings = _Planner(functions, estimates, margin, {}).plan(seconds).test_months
    return _Planner(functions, functions.estimates, margin, ceilings).plan(seconds)


class _Planner:
    def __init__(
        self,
        functions: Functions,
        estimates: Mapping[str, Estimate],
        margin: float,
        ceilings: Months,
    ) -> None:
        self.plant = plant = functions.plant
        self.calculator, self.holds = functions.calculator, functions.holds
        self.estimates, self.margin, self.ceilings = estimates, margin, ceilings
        self.rates = {t: max(e.lambda_in_use, e.lambda_cautious) for t, e in self.estimates.items()}
        self.in_force = {name: tag.interval for name, tag in plant.tags.items() if tag.interval}
        self.blocks = blocks_of(plant, lambda name: self._longest(name)[0])
        self.block_of = {name: n for n, block in enumerate(self.blocks) for name in block.in_force}
        self.mains = {sif: main_tags(plant, sif.tags) for sif in plant.sifs}
        self.options = [block.listed(plant.settings.allowed_months) for block in self.blocks]
        self.unreachable = self._unreachable()
        self.reachable = [sif for sif in plant.sifs if sif not in self.unreachable]
        self.kept = self._keep_blocks()

    def plan(self, seconds: float) -> Plan:
        rows = {sif: self._row(sif) for sif in self.reachable}
        costs = {
            block: [sum(self._hours(*tag, _LEAST_HOURS) for tag in o.items()) for o in options]
            for block, options in enumerate(self.options)
        }
        picks, excess = solve(costs, list(rows.values()), seconds)
        months = self._proposals()
        for block, option in picks.items():
            months |= self.options[block][option]
        binding = {sif: self._bound_by(row, picks) for sif, row in rows.items()}
        bound = {block: sif for sif, blocks in binding.items() for block in blocks}
        tags = [self._tag(name, months[name], bound) for name in sorted(months)]
        sifs = self._verified(months, {sif for sif, blocks in binding.items() if blocks})
        installed = (t.name for t in self.plant.tags.values() if t.installed_on(self.plant.as_of))
        mains = ((name, self.plant.main_tag(name).name) for name in sorted(installed))
        return Plan(tags, sifs, {n: months[main] for n, main in mains if main in months}, excess)

    def _longest(self, name: str) -> tuple[float, str]:
        """The longest interval that a main tag may be given, and why."""
        months = self.in_force[name].test_months
        if holds := self.holds.get(name):
            return months, f"{name} is not lengthened, because {HOLDS[holds[0]]}"
        if not self.estimates[self.plant.tags[name].type].sufficient:
            return months, "Too little experience for a longer interval"
        if (ceiling := max(self.ceilings.get(name, math.inf), months)) < 2 * months:
            return ceiling, "No longer than if the failure reports without a class were DU"
        return 2 * months, "An interval may at most be doubled in one step"

    def _scenario(self, months: Months) -> Scenario:
        return Scenario(self.rates, {n: self.in_force[n].every(m) for n, m in months.items()})

    def _picked(self, names: Sequence[str], picks: Mapping[int, int]) -> Scenario:
        """A block that is left out takes its first option."""
        blocks = ((name, self.block_of[name]) for name in names)
        return self._scenario({n: self.options[b][picks.get(b, 0)][n] for n, b in blocks})

    def _within(self, view: View) -> bool:
        if view.value is None or view.limit is None:
            return False
        return meets(view.value, view.limit * self.margin)

    def _holds(self, sif: Sif, picks: Picks) -> bool:
        return self._within(self.calculator.evaluate(sif, self._picked(self.mains[sif], picks)))

    def _unreachable(self) -> dict[Sif, str]:
        reasons = {}
        for sif in self.plant.sifs:
            view = self.calculator.evaluate(sif, self._picked(self.mains[sif], {}))
            if view.error:
                reasons[sif] = f"It cannot be calculated: {view.error}"
            elif view.limit is None:
                reasons[sif] = "It has no target."
            elif not self._within(view):
                share = f"{self.margin * 100:g} % of " if self.margin < 1 else ""
                reasons[sif] = f"It is over {share}its limit even at the shortest allowed interval."
                if locked := [n for n in self.mains[sif] if n in self._block(n).locked]:
                    reasons[sif] += f" These intervals are locked: {', '.join(locked)}."
        return reasons

    def _block(self, name: str) -> Block:
        return self.blocks[self.block_of[name]]

    def _keep_blocks(self) -> dict[int, str]:
        """A block with a lock, or in an unreachable SIF, stays as it is, and this says why.

        It gives way only to a SIF that cannot be saved otherwise, and only by shortening.
        """
        kept = {
            self.block_of[name]: f"no interval keeps {sif.number} within its limit"
            for sif in self.unreachable
            for name in self.mains[sif]
        }
        kept |= {
            n: f"the interval of {min(b.locked)} is locked"
            for n, b in enumerate(self.blocks)
            if b.locked
        }
        for block in kept:
            self.options[block] = [self.blocks[block].in_force]
        firm = set(kept)
        while needed := {
            block
            for sif in self.reachable
            if (own := {self.block_of[name] for name in self.mains[sif]}) & kept.keys()
            and not self._holds(sif, {})
            for block in own & firm
        }:
            for block in needed:
                allowed = self.plant.settings.allowed_months
                self.options[block] = self.blocks[block].shortened(allowed)
            firm -= needed
        return kept

    def _row(self, sif: Sif) -> Row:
        """What each option adds to the SIF's figure, with its other blocks at their first.

        Voted groups add up, so this is exact, except where ``exact`` takes several blocks as one
        part. There the sum counts twice the times when two groups are down together.
        """
        assert sif.limit
        limit = sif.limit * self.margin
        loads: dict[int, list[float]] = {}
        base = overlap = 0.0
        for part in self.calculator.parts(sif):
            names = main_tags(self.plant, part.tags)
            first = self.calculator.figures(part, self._picked(names, {}))[sif.high_demand]
            base += first
            blocks = sorted({self.block_of[name] for name in names})
            for block in blocks:
                own = loads.setdefault(block, [0.0] * len(self.options[block]))
                worst = 0.0
                for option in range(1, len(own)):
                    try:
                        tried = self.calculator.figures(part, self._picked(names, {block: option}))
                    except ValueError:
                        own[option] = _RULED_OUT
                    else:
                        own[option] += (tried[sif.high_demand] - first) / limit
                        worst = max(worst, tried.pfd_avg)
                overlap += worst if len(blocks) > 1 else 0.0
        doubt = 2 * (overlap if sif.high_demand else min(overlap, limit))
        frozen = {block: tuple(own) for block, own in loads.items()}
        return Row(frozen, 1 - base / limit, doubt, lambda picks: self._holds(sif, picks))

    def _bound_by(self, row: Row, picks: Picks) -> list[int]:
        own = {block: picks[block] for block in row.loads}
        return [
            block
            for block, option in own.items()
            if option + 1 < len(self.options[block]) and not row.holds(own | {block: option + 1})
        ]

    def _proposals(self) -> dict[str, float]:
        proposer = Proposer(self.calculator, self.estimates, self.holds)
        return {
            name: proposal.proposed_months
            for type_name, tags in tags_by_type(self.plant).items()
            for proposal in proposer.proposals(
                type_name, [t for t in tags if t.name not in self.block_of]
            )
            for name in proposal.tags
        }

    def _hours(self, name: str, months: float, least: float = 0.0) -> float:
        hours = self.plant.types[self.plant.tags[name].type].test_effort_hours
        return max(hours, least) * 12 / months

    def _tag(self, name: str, months: float, bound: Mapping[int, Sif]) -> PlannedTag:
        tag, old, block = self.plant.tags[name], self.in_force[name], self.block_of.get(name)
        if block is None:
            reason = "Its interval is locked" if tag.interval_locked else IN_NO_SIF
        elif block in self.kept and months == old.test_months:
            reason = f"Not changed, because {self.kept[block]}"
        elif block in bound:
            reason = f"A longer interval would take {bound[block].number} over its limit"
        elif months >= max(self.plant.settings.allowed_months):
            reason = "The longest interval that the facility allows"
        else:
            reason = min(map(self._longest, self.blocks[block].in_force))[1]
        new = old if months == old.test_months else old.every(months)
        hours = self._hours(name, old.test_months), self._hours(name, months)
        return PlannedTag(name, tag.type, old, new, *hours, reason)

    def _verified(self, months: Months, binding: set[Sif]) -> list[PlannedSif]:
        """Every SIF once more, by the ordinary calculation and with nothing carried over."""
        calculator = Calculator(self.plant)
        today, planned = Scenario(self.rates), self._scenario(months)
        sifs = []
        for sif in self.plant.sifs:
            view, why = calculator.evaluate(sif, planned), self.unreachable.get(sif, "")
            if not why and not self._within(view):
                raise ArithmeticError(f"The plan would take {sif.number} past its limit.")
            limit, before = sif.limit and sif.limit * self.margin, calculator.evaluate(sif, today)
            sifs.append(
                PlannedSif(sif.number, limit, before.value, view.value, sif in binding, why)
            )
        return sifs
