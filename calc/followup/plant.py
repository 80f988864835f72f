"""A facility on one day, as plain frozen values: all that the follow-up rules read.

Tags, intervals and failures are named tuples because a large plant has tens of thousands of them;
change one with ``_replace``, and the dataclasses with ``dataclasses.replace``.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from calc.engine.errors import StudyError
from calc.engine.model import USUAL_PARTIAL_COVERAGE
from calc.engine.sil import sil_limit

from .groups import Group, GroupJson, tags_in

MONTH_HOURS = 730.0
YEAR_HOURS = 8760.0
ALLOWED_MONTHS = (1, 2, 3, 4, 6, 9, 12, 18, 24, 36, 48)


@dataclass(frozen=True)
class Settings:
    method: str = "pds"
    keep_design_rate: bool = False
    """The published rule: the design rate stays in use until experience is sufficient."""
    allowed_months: Sequence[float] = ALLOWED_MONTHS
    architecture_route: str = "61511"
    mission_years: float | None = None


@dataclass(frozen=True)
class EquipmentType:
    name: str
    lambda_du: float
    lambda_ce: float | None = None
    beta: float = 0.0
    beta_d: float = 0.0
    lambda_dd: float = 0.0
    lambda_su: float = 0.0
    lambda_sd: float = 0.0
    mrt_hours: float = 0.0
    mttr_hours: float = 0.0
    hardware_type: str = ""
    systematic_capability: int | None = None
    response_seconds: float | None = None
    test_effort_hours: float = 1.0
    interval_method: str = "rate"
    pfd_budget: float | None = None
    partial_stroke: bool = False
    """Whether partial tests can be offered with a proposal, as they can for valves."""
    closed_periods: Sequence[date] = ()
    """The last day of each closed observation period."""


class Interval(NamedTuple):
    """How often a tag is tested, in full and in part."""

    test_months: float
    partial_months: float | None = None
    partial_coverage: float | None = None

    @property
    def coverage(self) -> float:
        """The share of dangerous undetected failures that its partial tests reveal."""
        if not self.partial_months:
            return 0.0
        return USUAL_PARTIAL_COVERAGE if self.partial_coverage is None else self.partial_coverage

    @property
    def effective_months(self) -> float:
        """The interval of full tests alone that gives the same PFD: c·τp + (1 − c)·τ."""
        partial = min(self.partial_months or 0.0, self.test_months)
        return self.coverage * partial + (1 - self.coverage) * self.test_months

    def every(self, months: float) -> Interval:
        """The same tests with another full interval; a partial test is never the rarer one."""
        partial = min(self.partial_months, months) if self.partial_months else None
        return Interval(months, partial, self.partial_coverage)


class Tag(NamedTuple):
    name: str
    type: str
    installed: date
    design: Interval | None = None
    """None for an auxiliary tag, which takes its parent's full-test interval."""
    in_force: Interval | None = None
    """None while the design interval is in force."""
    parent: str | None = None
    removed: date | None = None
    test_coverage: float = 1.0
    response_seconds: float | None = None
    interval_locked: bool = False
    out_of_service: Sequence[tuple[date, date | None]] = ()
    """First day out and first day back (None while still out). The periods may overlap."""
    last_full_test: date | None = None
    last_partial_test: date | None = None
    bypassed: bool = False
    unrepaired: bool = False

    @property
    def interval(self) -> Interval | None:
        """Its own interval in force."""
        return self.in_force or self.design

    @property
    def impaired(self) -> bool:
        return self.bypassed or self.unrepaired

    def installed_on(self, day: date) -> bool:
        return self.installed <= day and (self.removed is None or day < self.removed)

    def in_service_on(self, day: date) -> bool:
        return self.installed_on(day) and not any(
            start <= day and (end is None or day < end) for start, end in self.out_of_service
        )


class Failure(NamedTuple):
    """A failure that counts as dangerous undetected."""

    reference: str
    tag: str
    date: date
    mode: str = ""
    systematic: bool = False
    common_cause: bool = False


@dataclass(frozen=True, eq=False)
class Sif:
    number: str
    groups: Sequence[Group] = ()
    sil_target: int | None = None
    pfd_target: float | None = None
    pfh_target: float | None = None
    demand_mode: str = "low"
    method: str = ""
    """Blank for the facility's method."""
    max_response_seconds: float | None = None
    mrt_hours: float | None = None
    mttr_hours: float | None = None
    damage: str = ""
    """Why its stored groups cannot be read. Calculating the SIF reports this as its error."""

    @classmethod
    def from_json(cls, number: str, groups: Sequence[GroupJson], *rest: Any, **named: Any) -> Sif:
        """Like the constructor, with the groups as they are stored. Damaged ones raise nothing."""
        try:
            return cls(number, [Group.from_json(group) for group in groups], *rest, **named)
        except (StudyError, KeyError, TypeError) as error:
            damaged = cls(number, (), *rest, **named)
            return replace(damaged, damage=f"Its voted groups cannot be read: {error}")

    @property
    def high_demand(self) -> bool:
        return self.demand_mode == "high"

    @cached_property
    def limit(self) -> float | None:
        """What PFDavg (PFH in high demand) must stay under: the SIL band or a tighter target."""
        own = self.pfh_target if self.high_demand else self.pfd_target
        limits = [] if own is None else [own]
        if self.sil_target:
            limits.append(sil_limit(self.sil_target, self.demand_mode))
        return min(limits, default=None)

    @cached_property
    def tags(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for group in self.groups for name in tags_in(group)))

    def with_groups(self, groups: Sequence[Group], method: str = "") -> Sif:
        return replace(self, groups=groups, method=method or self.method)


@dataclass(frozen=True, eq=False)
class Plant:
    as_of: date
    types: Mapping[str, EquipmentType]
    tags: Mapping[str, Tag]
    failures: Sequence[Failure] = ()
    sifs: Sequence[Sif] = ()
    settings: Settings = field(default_factory=Settings)
    whole_populations: bool = True
    """False if it holds only some tags, from which no rate can be estimated."""

    def sif(self, number: str) -> Sif:
        return self._sifs[number]

    def main_tag(self, name: str) -> Tag:
        """The tag whose full test also tests this one: itself, or its parent, which has none."""
        return self.tags[self.tags[name].parent or name]

    def auxiliaries_left_out(self, sif: Sif) -> dict[str, str]:
        """Installed auxiliaries that a SIF has only by their parents, with those."""
        listed, held = sif.tags, self._auxiliaries
        return {name: tag for tag in listed for name in held.get(tag, ()) if name not in listed}

    def auxiliaries_down(self, sif: Sif) -> dict[str, str]:
        """Those of them that are bypassed or await repair."""
        left_out = self.auxiliaries_left_out(sif)
        return {name: tag for name, tag in left_out.items() if self.tags[name].impaired}

    @cached_property
    def _auxiliaries(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for tag in self.tags.values():
            if tag.parent and tag.installed_on(self.as_of):
                found.setdefault(tag.parent, []).append(tag.name)
        return found

    @cached_property
    def _sifs(self) -> dict[str, Sif]:
        return {sif.number: sif for sif in self.sifs}
