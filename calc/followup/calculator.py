"""A plant's SIFs under any rates and intervals, each distinct voted group calculated only once."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from calc import Element, Study, StudyError, Unsupported, sil_of
from calc.engine.groups import groups_of
from calc.engine.inputs import FORMULAS
from calc.engine.methods import figures_for_rates, outcomes_of
from calc.engine.result import Figures, Outcome
from calc.engine.sil import meets, rrf_of, share_of
from calc.engine.words import in_words

from .groups import Group, tags_in
from .operated import Late, in_step
from .plant import MONTH_HOURS, YEAR_HOURS, Interval, Plant, Sif
from .structure import Part, split, subsystems_of, vote_of


@dataclass(frozen=True, eq=False)
class Scenario:
    """The rates and intervals to calculate with."""

    rates: Mapping[str, float] = field(default_factory=dict)
    """λDU by type. A type left out has its design rate."""
    intervals: Mapping[str, Interval] = field(default_factory=dict)
    """By tag. A tag left out has its interval in force; auxiliary tags follow their parents."""
    design: bool = False
    """Tags left out have their design intervals instead."""
    tag_rates: Mapping[str, float] = field(default_factory=dict)
    """λDU of single tags, in place of their types'."""
    repair_hours: Mapping[str, float] = field(default_factory=dict)
    """By type: the repair time after a test, where that is longer than the entered one."""
    coverages: Mapping[str, float] = field(default_factory=dict)
    """The full test's coverage of single tags, in place of their own."""
    late: Mapping[str, Late] = field(default_factory=dict)
    """The tags whose `intervals` are as operated, and not as planned."""

    def changed(
        self,
        *,
        rates: Mapping[str, float] | None = None,
        intervals: Mapping[str, Interval] | None = None,
    ) -> Scenario:
        return replace(
            self,
            rates={**self.rates, **(rates or {})},
            intervals={**self.intervals, **(intervals or {})},
        )


class View(NamedTuple):
    """A SIF's figures in one scenario. With an error it has none, and is never met."""

    pfd_avg: float | None = None
    pfh: float | None = None
    value: float | None = None
    """What is held against the limit: PFDavg, or PFH in high demand."""
    limit: float | None = None
    met: bool = False
    sil: int = 0
    """What the value alone allows; 0 is none."""
    method: str = ""
    error: str = ""

    @property
    def rrf(self) -> float | None:
        return rrf_of(self.pfd_avg)

    @property
    def share_of_limit(self) -> float | None:
        return share_of(self.value, self.limit) if self.value is not None and self.limit else None


def view_of(sif: Sif, method: str, figures: Iterable[Figures]) -> View:
    """Add up parts in series and hold them against the SIF's limit."""
    pfd = pfh = 0.0
    for part_pfd, part_pfh in figures:
        pfd += part_pfd
        pfh += part_pfh
    pfd = min(pfd, 1.0)
    value, limit = pfh if sif.high_demand else pfd, sif.limit
    met = limit is not None and meets(value, limit)
    return View(pfd, pfh, value, limit, met, sil_of(value, sif.demand_mode), method)


class Calculator:
    """Keep one for many evaluations. To try another structure, pass a changed copy of a SIF."""

    def __init__(self, plant: Plant) -> None:
        self.plant = plant
        self._parts: dict[Sif, tuple[Part, ...]] = {}
        self._expressible: dict[Hashable, bool] = {}
        self._solved: dict[Hashable, Outcome] = {}  # by `key`
        # Making a key takes as long as a formula does, so each is made only once.
        self._known: WeakKeyDictionary[Scenario, dict[Part, Outcome]] = WeakKeyDictionary()
        self._vote_of = cache(partial(vote_of, plant))
        self._elements: dict[Hashable, Element] = {}

    def evaluate(self, sif: Sif, scenario: Scenario) -> View:
        try:
            parts = self.parts(sif)
            return view_of(sif, parts[0].method, [self.figures(p, scenario) for p in parts])
        except Exception as error:  # Whatever is wrong with one SIF must not stop the others.
            return View(limit=sif.limit, error=reason_for(error))

    def evaluate_all(self, sifs: Sequence[Sif], scenario: Scenario) -> list[View]:
        """As `evaluate` on each. The parts that need ``exact`` are solved together."""
        parts: list[Part] = []
        for sif in sifs:
            with suppress(Exception):  # `evaluate` meets the same error, and reports it.
                parts += self.parts(sif)
        self.solve_together(parts, scenario)
        return [self.evaluate(sif, scenario) for sif in sifs]

    def solve_together(self, parts: Iterable[Part], scenario: Scenario) -> None:
        """Solve those that need ``exact``, so that their `figures` are known."""
        known = self._known.setdefault(scenario, {})
        keys: dict[Part, Hashable] = {}
        waiting: dict[Hashable, Study] = {}
        for part in parts:
            if part.method == "exact" and part not in known:
                with suppress(Exception):  # `figures` meets the same error.
                    key = keys[part] = self.key(part, scenario)
                    if key not in self._solved and key not in waiting:
                        waiting[key] = self.study(part.sif, scenario, part.groups)
        with suppress(StudyError):
            outcomes = outcomes_of(list(waiting.values()), "exact")
            self._solved.update(zip(waiting, outcomes, strict=True))
        known.update({part: self._solved[key] for part, key in keys.items() if key in self._solved})

    def study(self, sif: Sif, scenario: Scenario, groups: Sequence[Group] | None = None) -> Study:
        """The engine's study of a SIF, or of some of its groups. Use it with `method`."""
        groups = sif.groups if groups is None else groups
        scenario = self._in_step(sif, groups, scenario)
        names = (name for group in groups for name in tags_in(group))
        elements = {name: self._element(sif, name, scenario) for name in names}
        imperfect = [name for name, element in elements.items() if element.test_coverage < 1]
        years = self.plant.settings.mission_years
        if imperfect and not years:
            raise StudyError(imperfect[0], "a test coverage below 1 needs a mission time.")
        return Study(
            elements,
            subsystems_of(groups, self._vote_of),
            mission_hours=years * YEAR_HOURS if years and imperfect else None,
            demand_mode=sif.demand_mode,
            architecture_route=self.plant.settings.architecture_route,
            max_response_seconds=sif.max_response_seconds,
        )

    def chosen_method(self, sif: Sif) -> str:
        return sif.method or self.plant.settings.method

    def method(self, sif: Sif) -> str:
        """The chosen method, or ``exact`` where that cannot express the SIF."""
        return self.parts(sif)[0].method

    def parts(self, sif: Sif) -> tuple[Part, ...]:
        """Pieces whose `figures` add up to the SIF's. Raises StudyError if it has none."""
        if sif not in self._parts:
            parts = split(sif, self.chosen_method(sif))
            names = [name for part in parts for name in part.tags]
            if len(set(names)) < len(names) or not all(map(self._can_express, parts)):
                parts = split(sif, "exact")
            self._parts[sif] = parts
        return self._parts[sif]

    def key(self, part: Part, scenario: Scenario) -> Hashable:
        """Equal for parts that have the same figures."""
        scenario = self._in_step(part.sif, part.groups, scenario)
        return (part.form, *[self._inputs(name, scenario) for name in part.tags])

    def figures(self, part: Part, scenario: Scenario) -> Figures:
        return self._solve(part, scenario).total

    def caveats(self, part: Part, scenario: Scenario) -> Iterable[str]:
        """Where the method is strained. These name no tag, so they hold for like parts too."""
        return self._solve(part, scenario).caveats.keys()

    def downtime(self, sif: Sif, scenario: Scenario) -> float:
        """The share of time under repair, which ``pds`` leaves out of its PFD."""
        return sum(self._solve(p, scenario).details.get("downtime", 0.0) for p in self.parts(sif))

    def sweep(self, sif: Sif, scenario: Scenario, rates: Mapping[str, np.ndarray]) -> np.ndarray:
        """PFDavg, or PFH in high demand, for many sets of rates: an array of λDU for each type."""
        swept = (self.sweep_part(part, scenario, rates) for part in self.parts(sif))
        return np.minimum(sum(figures[sif.high_demand] for figures in swept), 1.0)

    def sweep_part(
        self, part: Part, scenario: Scenario, rates: Mapping[str, np.ndarray]
    ) -> tuple[np.ndarray, np.ndarray]:
        """PFDavg and PFH of one part for each set of rates, by the part's own method."""
        study = self.study(part.sif, scenario, part.groups)
        by_tag = {name: rates[self.plant.tags[name].type] for name in part.tags}
        return figures_for_rates(study, part.method, by_tag)

    def interval(self, name: str, scenario: Scenario) -> Interval:
        """How a tag is tested in a scenario."""
        tag = self.plant.tags[name]
        own = scenario.intervals.get(name) or (tag.design if scenario.design else tag.interval)
        if tag.parent:
            months = self.interval(tag.parent, scenario).test_months
            return own.every(months) if own else Interval(months)
        if own is None:
            raise StudyError(name, "has no test interval.")
        return own

    def _in_step(self, sif: Sif, groups: Sequence[Group], scenario: Scenario) -> Scenario:
        """For the time-dependent methods, the scenario with each vote's late tags `in_step`."""
        if not scenario.late or self.method(sif) in FORMULAS:
            return scenario
        stretched: dict[str, Interval] = {}
        for group in groups:
            names = self.plant.with_parents(tags_in(group))
            if scenario.late.keys().isdisjoint(names) or not group.has_redundancy:
                continue
            planned = {name: self._planned(name, scenario) for name in names}
            kept = {name: stretched.get(name) or self.interval(name, scenario) for name in names}
            mains = (name for name in names if not self.plant.tags[name].parent)
            full = in_step({n: kept[n].test_months / planned[n].test_months for n in mains})
            partly = {n: months for n in names if (months := planned[n].partial_months)}
            in_part = in_step({n: (kept[n].partial_months or m) / m for n, m in partly.items()})
            for name, own in planned.items():
                stretched[name] = kept[name]._replace(
                    test_months=own.test_months * full.get(name, 1.0),
                    partial_months=partly[name] * in_part[name] if name in partly else None,
                )
        if not stretched:
            return scenario
        return replace(scenario, intervals=ChainMap(stretched, scenario.intervals))  # type: ignore[arg-type]

    def _planned(self, name: str, scenario: Scenario) -> Interval:
        interval, late = scenario.intervals.get(name), scenario.late.get(name)
        if late and interval and interval[:2] == late.operated[:2]:
            return late.planned
        return self.interval(name, scenario)

    def _solve(self, part: Part, scenario: Scenario) -> Outcome:
        known = self._known.get(scenario) or self._known.setdefault(scenario, {})
        if part not in known:
            key = self.key(part, scenario)
            if (outcome := self._solved.get(key)) is None:
                study = self.study(part.sif, scenario, part.groups)
                outcome = self._solved[key] = outcomes_of([study], part.method)[0]
            known[part] = outcome
        return known[part]

    def _can_express(self, part: Part) -> bool:
        if part.method in ("exact", "simulation"):
            return True
        if part.form not in self._expressible:
            try:
                groups_of(self.study(part.sif, Scenario(), part.groups))
                self._expressible[part.form] = True
            except Unsupported:
                self._expressible[part.form] = False
        return self._expressible[part.form]

    def _inputs(self, name: str, scenario: Scenario) -> tuple[str, float, Interval, float, float]:
        tag = self.plant.tags[name]
        rate = scenario.rates.get(tag.type, self.plant.types[tag.type].lambda_du)
        rate, repair = scenario.tag_rates.get(name, rate), scenario.repair_hours.get(tag.type, 0.0)
        coverage = scenario.coverages.get(name, tag.test_coverage)
        return tag.type, rate, self.interval(name, scenario), coverage, repair

    def _element(self, sif: Sif, name: str, scenario: Scenario) -> Element:
        type_name, rate, interval, coverage, repair = inputs = self._inputs(name, scenario)
        seconds = self.plant.tags[name].response_seconds
        key = (inputs, seconds, sif.mrt_hours, sif.mttr_hours)
        if key not in self._elements:
            equipment_type = self.plant.types[type_name]
            entered = equipment_type.mrt_hours if sif.mrt_hours is None else sif.mrt_hours
            in_part = interval.every(interval.test_months).partial_months
            try:
                self._elements[key] = Element(
                    lambda_du=rate,
                    test_hours=interval.test_months * MONTH_HOURS,
                    lambda_dd=equipment_type.lambda_dd,
                    lambda_su=equipment_type.lambda_su,
                    lambda_sd=equipment_type.lambda_sd,
                    mrt_hours=max(entered, repair),
                    mttr_hours=equipment_type.mttr_hours
                    if sif.mttr_hours is None
                    else sif.mttr_hours,
                    test_coverage=coverage,
                    partial_test_hours=in_part * MONTH_HOURS if in_part else None,
                    partial_test_coverage=interval.coverage if in_part else None,
                    hardware_type=equipment_type.hardware_type or None,
                    systematic_capability=equipment_type.systematic_capability,
                    response_seconds=equipment_type.response_seconds
                    if seconds is None
                    else seconds,
                )
            except StudyError as error:
                raise error.within(name) from None
        return self._elements[key]


def reason_for(error: Exception) -> str:
    if isinstance(error, KeyError):
        return f"{error.args[0]} is not in the register."
    if isinstance(error, StudyError):
        return in_words(error)
    return str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"
