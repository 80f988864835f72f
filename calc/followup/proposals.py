"""The test interval proposed for each set of like tags in a population."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from calc.engine.model import USUAL_PARTIAL_COVERAGE

from .calculator import Calculator, Scenario
from .groups import single, tags_in
from .holds import HOLDS
from .intervals import (
    Choice,
    Limit,
    budget_limit,
    choose,
    full_test_hours,
    halve_double_limit,
    rate_limit,
)
from .plant import MONTH_HOURS, Interval, Sif, Tag
from .rates import Estimate, with_unclassed

PARTIAL_OPTION_MONTHS = (3, 1)


class Alternative(NamedTuple):
    """What one interval method gives."""

    limit: Limit
    choice: Choice


class PartialOption(NamedTuple):
    """A longer interval that adding partial tests would allow the tags that have none."""

    interval: Interval
    tags: tuple[str, ...]
    breaks: tuple[str, ...] = ()
    """SIFs that it would take past their limit, or further past. An auxiliary gets the longer
    interval without the partial tests, so it can break a SIF that the proposal does not."""


def _partial_option(
    tags: list[Tag], proposed: Alternative, choice: Callable[[float], Choice]
) -> PartialOption | None:
    """With the rarest partial tests that gain a listed interval."""
    plain = sorted(
        tag.name
        for tag in tags
        if tag.interval
        and not tag.interval.partial_months
        and tag.test_coverage >= USUAL_PARTIAL_COVERAGE
    )
    for partial in PARTIAL_OPTION_MONTHS if plain else ():
        months = choice(full_test_hours(proposed.limit.hours, partial * MONTH_HOURS)).months
        if months > max(proposed.choice.months, partial):
            return PartialOption(Interval(months, partial, USUAL_PARTIAL_COVERAGE), tuple(plain))
    return None


@dataclass(frozen=True, eq=False)
class Proposal:
    type: str
    tags: tuple[str, ...]
    design_months: float
    in_force_months: float
    method: str
    """The method that proposes."""
    methods: Mapping[str, Alternative]
    """Every method that applies: ``budget`` only where the type has a PFD budget."""
    locked: bool
    partial_option: PartialOption | None
    notes: tuple[str, ...]
    breaks: tuple[str, ...] = ()
    """SIFs that meet their limit now, and would not if only this proposal were taken."""
    breaks_together: tuple[str, ...] = ()
    """Further SIFs that it helps to break if all the proposals are taken."""
    worsens: tuple[str, ...] = ()
    """SIFs that are not shown to meet their limit now, and whose tests it would make rarer."""
    held: str = ""
    """Why it is shorter than experience allows: a code of `holds.HOLDS`, or ``unclassed``."""

    @property
    def proposed_months(self) -> float:
        return self.methods[self.method].choice.months

    @property
    def limit_hours(self) -> float:
        return self.methods[self.method].limit.hours


def _limited(proposal: Proposal, tags: list[str], hold: str, ceiling: Proposal) -> Proposal:
    """A proposal for some of its tags: no longer under a hold, and otherwise up to the ceiling.

    The ceiling is what would be proposed if the unclassed failure reports were DU.
    """
    now, methods = proposal.in_force_months, dict(proposal.methods)
    rule = "It is limited as if the failure reports without a class were DU."
    if hold:
        rule = f"The interval of such a tag is not lengthened, because {HOLDS[hold]}."
    for name, (limit, choice) in proposal.methods.items():
        longest = now if hold else max(now, ceiling.methods.get(name, methods[name]).choice.months)
        if choice.months > longest:
            methods[name] = Alternative(limit, Choice(longest, rule))
    months = methods[proposal.method].choice.months
    option = None if hold else ceiling.partial_option
    option = option and option._replace(tags=tuple(sorted(set(option.tags).intersection(tags))))
    gains = option and option.tags and option.interval.test_months > months
    return replace(
        proposal,
        tags=tuple(tags),
        methods=methods,
        partial_option=option if gains else None,
        held=hold or ("unclassed" if months < proposal.proposed_months else ""),
    )


class Proposer:
    def __init__(
        self,
        calculator: Calculator,
        estimates: Mapping[str, Estimate],
        holds: Mapping[str, Sequence[str]],
    ) -> None:
        self.calculator, self.plant, self.estimates = calculator, calculator.plant, estimates
        self._cautious = Scenario({name: e.lambda_cautious for name, e in estimates.items()})
        self._budget_limits: dict[Hashable, Limit] = {}
        self._holds = holds
        doubted = with_unclassed(self.plant, estimates)
        self._doubted = Proposer(calculator, {**estimates, **doubted}, {}) if doubted else None

    def proposals(self, type_name: str, tags: Sequence[Tag]) -> list[Proposal]:
        """One for each set of installed main tags with the same intervals, limit and hold."""
        doubted = self._doubted._by_experience(type_name, tags) if self._doubted else ()
        ceilings = {name: proposal for proposal in doubted for name in proposal.tags}
        proposals = []
        for proposal in self._by_experience(type_name, tags):
            alike = defaultdict(list)
            for name in proposal.tags:
                hold = next(iter(self._holds.get(name, ())), "")
                alike[hold, proposal if hold else ceilings.get(name, proposal)].append(name)
            limited = [_limited(proposal, names, *key) for key, names in alike.items()]
            if proposal.proposed_months <= proposal.in_force_months:
                # Only the offer of partial tests could lengthen, so the tags stay together.
                options = (part.partial_option for part in limited if part.partial_option)
                limited = [replace(proposal, partial_option=next(options, None))]
            proposals += limited
        return proposals

    def _by_experience(self, type_name: str, tags: Sequence[Tag]) -> list[Proposal]:
        equipment_type, estimate = self.plant.types[type_name], self.estimates[type_name]
        alike = defaultdict(list)
        for tag in tags:
            if tag.design and not tag.parent and tag.installed_on(self.plant.as_of):
                budget = (
                    self._budget(tag, equipment_type.pfd_budget)
                    if equipment_type.pfd_budget
                    else None
                )
                in_force = tag.interval or tag.design
                alike[tag.design, in_force, tag.interval_locked, budget].append(tag)
        members: dict[tuple[float, float, bool, str, float], list[Tag]] = defaultdict(list)
        limits_of = defaultdict(list)
        for (design, in_force, locked, budget), same in alike.items():
            limits = {
                "rate": rate_limit(estimate, design, in_force),
                **({"budget": budget} if budget else {}),
                "halve_double": halve_double_limit(estimate, design, in_force),
            }
            method = (
                equipment_type.interval_method
                if equipment_type.interval_method in limits
                else "rate"
            )
            key = (design.test_months, in_force.test_months, locked, method, limits[method].hours)
            members[key] += same
            limits_of[key].append(limits)
        return [self._proposal(members[key], limits_of[key], *key[:4]) for key in sorted(members)]

    def _proposal(
        self,
        tags: list[Tag],
        limits: list[dict[str, Limit]],
        design: float,
        in_force: float,
        locked: bool,
        method: str,
    ) -> Proposal:
        equipment_type, estimate = self.plant.types[tags[0].type], self.estimates[tags[0].type]

        def choice(hours: float) -> Choice:
            chosen = choose(hours, in_force, estimate, self.plant.settings.allowed_months)
            if locked:
                rule = f"The interval is locked; unlocked, it would be {chosen.months:g} months."
                return Choice(in_force, rule, chosen.beyond_testing)
            return chosen

        methods = {}
        for name in limits[0]:
            tightest = min(own[name] for own in limits if name in own)
            methods[name] = Alternative(tightest, choice(tightest.hours))
        # The budget method's limit is for a whole group, and the partial test formula for one tag.
        offered = equipment_type.partial_stroke and method != "budget"
        option = _partial_option(tags, methods[method], choice) if offered else None

        notes = [
            f"The rate of the auxiliary {name} tags, tested with these, is above design."
            for name in sorted(
                {n for tag in tags for n in self._worse_auxiliaries.get(tag.name, ())}
            )
        ]
        if method != equipment_type.interval_method:
            notes.append("There is no PFD budget to calculate with, so the rate method proposes.")
        names = tuple(sorted(tag.name for tag in tags))
        return Proposal(
            equipment_type.name,
            names,
            design,
            in_force,
            method,
            methods,
            locked,
            option,
            tuple(notes),
        )

    @cached_property
    def _worse_auxiliaries(self) -> dict[str, set[str]]:
        worse = {name for name, estimate in self.estimates.items() if estimate.above_design}
        by_tag = defaultdict(set)
        for tag in self.plant.tags.values():
            if tag.parent and tag.type in worse and tag.installed_on(self.plant.as_of):
                by_tag[tag.parent].add(tag.type)
        return by_tag

    @cached_property
    def _groups(self) -> dict[str, list[Sif]]:
        """For each tag with a budget, its voted groups, each as a SIF of its own."""
        budgeted = {
            equipment_type.name
            for equipment_type in self.plant.types.values()
            if equipment_type.pfd_budget
        }
        by_tag = defaultdict(list)
        for sif in self.plant.sifs:
            for group in sif.groups:
                for name in set(tags_in(group)):
                    if name in self.plant.tags and self.plant.tags[name].type in budgeted:
                        by_tag[name].append(sif.with_groups([group]))
        return by_tag

    def _budget(self, tag: Tag, budget: float) -> Limit | None:
        """The tightest limit of the tag's groups; one in no SIF counts as 1oo1."""
        groups = self._groups.get(tag.name) or [Sif(tag.name, [single(tag.name)])]
        try:
            return min(self._group_budget(group, tag.type, budget) for group in groups)
        except (ValueError, KeyError):  # The SIF with this group shows the error.
            return None

    def _group_budget(self, sif: Sif, type_name: str, budget: float) -> Limit:
        """All the group's main tags of the type move together."""
        calculator, plant = self.calculator, self.plant
        (part,) = calculator.parts(sif)
        mains = [plant.main_tag(name) for name in part.tags]
        moved = {tag.name: tag.interval for tag in mains if tag.type == type_name and tag.interval}

        def pfd_at(hours: float) -> float:
            intervals = {name: old.every(hours / MONTH_HOURS) for name, old in moved.items()}
            return calculator.figures(part, self._cautious.changed(intervals=intervals)).pfd_avg

        key = (type_name, calculator.key(part, self._cautious), *(t.name in moved for t in mains))
        if key not in self._budget_limits:
            self._budget_limits[key] = budget_limit(pfd_at, budget)
        return self._budget_limits[key]
