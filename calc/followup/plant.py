"""A facility on one day, as plain frozen values: all that the follow-up rules read.

Tags, intervals and failures are named tuples because a large plant has tens of thousands of them;
change one with ``_replace``, and the dataclasses with ``dataclasses.replace``.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

from calc.engine.errors import StudyError
from calc.engine.model import USUAL_PARTIAL_COVERAGE
from calc.engine.sil import sil_limit

from .groups import Group, GroupJson, tags_in

Day = date
"""For annotations beside a field that is itself called `date`."""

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
    all_tests_recorded: bool = False
    """A test that is not on record was not done."""
    records_from: date | None = None
    """Service time and failures before this day do not count."""
    records_to: date | None = None
    """An engineer has confirmed that tests kept elsewhere were done as planned up to this day."""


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
    useful_life_years: float | None = None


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
        return shared_interval(months, partial, self.partial_coverage)


shared_interval = lru_cache(maxsize=256, typed=True)(Interval)
"""Makes an Interval, or finds an equal one. Thousands of tags have the same few."""


def lengthens(old: Interval, new: Interval) -> bool:
    """In any respect: an auxiliary tag follows the full test, and gains nothing from a partial."""
    return new.test_months > old.test_months or new.effective_months > old.effective_months


class Tag(NamedTuple):
    """A place in the plant, with its records up to the plant's day. Dates come oldest first."""

    name: str
    type: str
    """Of the unit that is in place."""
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
    full_tests: Sequence[date] = ()
    """Its own, each day once. A leak test is neither a full nor a partial test."""
    partial_tests: Sequence[date] = ()
    bypassed: bool = False
    unrepaired: bool = False
    downtime: Sequence[tuple[datetime, datetime | None]] = ()
    """When it was bypassed or awaited repair in the last year. An end of None is still to come."""
    superseded: Sequence[tuple[date, Interval]] = ()
    """The day on which each revision took effect, with the interval that it ended."""
    replacements: Sequence[tuple[date, str]] = ()
    """The day of each replacement, with the type of the unit that was taken out."""
    weak_full_tests: Sequence[tuple[date, float]] = ()
    """The day and the coverage of each full test that followed a procedure of coverage below 1."""
    weak_partial_tests: Sequence[tuple[date, float]] = ()
    earlier_coverages: Sequence[tuple[date, float]] = ()
    """The day of each revision of its `test_coverage`, with the coverage that this ended."""

    @property
    def interval(self) -> Interval | None:
        """Its own interval in force."""
        return self.in_force or self.design

    @property
    def impaired(self) -> bool:
        return self.bypassed or self.unrepaired

    @property
    def full_reached(self) -> float:
        """The coverage of the procedure that its last full test followed. 1 without a procedure."""
        return _reached(self.full_tests, self.weak_full_tests)

    @property
    def partial_reached(self) -> float:
        return _reached(self.partial_tests, self.weak_partial_tests)

    @property
    def new_since(self) -> date:
        """When the unit that is in place went in."""
        return self.replacements[-1][0] if self.replacements else self.installed

    @property
    def last_changed(self) -> date:
        """The day of its last revision or replacement, if it has had one."""
        revised = self.superseded[-1][0] if self.superseded else date.min
        return max(revised, self.replacements[-1][0]) if self.replacements else revised

    def type_failing_on(self, day: date) -> str:
        """The population of a failure. On the day of a replacement, that is the old unit's."""
        return next((old for until, old in self.replacements if day <= until), self.type)

    def tested_until(self, day: date) -> Tag:
        """The tag with the tests, revisions and replacements that it had had by an earlier day."""
        return self._replace(
            type=next((old for until, old in self.replacements if day < until), self.type),
            in_force=next((old for until, old in self.superseded if day < until), self.in_force),
            full_tests=self.full_tests[: bisect_right(self.full_tests, day)],
            partial_tests=self.partial_tests[: bisect_right(self.partial_tests, day)],
            superseded=[change for change in self.superseded if change[0] <= day],
            replacements=[change for change in self.replacements if change[0] <= day],
        )

    def installed_on(self, day: date) -> bool:
        return self.installed <= day and (self.removed is None or day < self.removed)

    def in_service_on(self, day: date) -> bool:
        for start, end in self.out_of_service:
            if start <= day and (end is None or day < end):
                return False
        return self.installed_on(day)


def _reached(tests: Sequence[date], weak: Sequence[tuple[date, float]]) -> float:
    return dict(weak).get(tests[-1], 1.0) if weak and tests else 1.0


class Deferral(NamedTuple):
    """Leave to do a tag's next test as late as `until`. It changes no figure."""

    tag: str
    kind: str
    """``full`` or ``partial``."""
    asked: date
    until: date

    def covers(self, last_test: date | None, day: date) -> bool:
        """A test that was done since it was asked for has used it up."""
        return day <= self.until and (last_test is None or last_test < self.asked)


class Failure(NamedTuple):
    """A failure that counts as dangerous undetected."""

    reference: str
    tag: str
    date: Day
    mode: str = ""
    systematic: bool = False
    common_cause: bool = False
    repaired: Day | None = None


class Demands(NamedTuple):
    """A SIF's real demands, by their references."""

    per_year: float
    references: tuple[str, ...]
    failed: tuple[str, ...] = ()
    too_frequent: bool = False
    """For low demand: over one a year, on average or in the last year."""
    above_assumed: bool = False
    """Clearly more than its risk analysis assumes."""


class Settlement(NamedTuple):
    """An engineer's answer to a doubt, with the doubt's basis and figure as they were then."""

    code: str
    basis: Sequence[str]
    value: float | None
    date: date
    settled_by: str = ""
    reason: str = ""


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
    unclassed: Sequence[Failure] = ()
    """Failure reports with no mode and no class, which may prove to be DU."""
    demands: Mapping[str, Demands] = field(default_factory=dict)
    """By SIF number, as are the settlements."""
    settlements: Mapping[str, Sequence[Settlement]] = field(default_factory=dict)
    deferrals: Sequence[Deferral] = ()
    """Those that are approved."""

    def sif(self, number: str) -> Sif:
        return self._sifs[number]

    def main_tag(self, name: str) -> Tag:
        """The tag whose full test also tests this one: itself, or its parent, which has none."""
        return self.tags[self.tags[name].parent or name]

    def with_parents(self, names: Iterable[str]) -> dict[str, None]:
        """These tags, each followed by its parent, and none twice."""
        named: dict[str, None] = {}
        for name in names:
            named[name] = named[self.tags[name].parent or name] = None
        return named

    def full_tests(self, tag: Tag) -> Sequence[date]:
        """The full tests on record for a tag. An auxiliary has its parent's too."""
        if not tag.parent:
            return tag.full_tests
        parents = self.tags[tag.parent].full_tests
        return sorted({*tag.full_tests, *parents}) if tag.full_tests else parents

    def end_of_life(self, tag: Tag) -> date | None:
        """The last day of the useful life of the unit in place, if its type has one."""
        years = self.types[tag.type].useful_life_years
        return tag.new_since + timedelta(days=round(years * 365.25)) if years else None

    def tested_until(self, day: date) -> Plant:
        """The plant as far as it had been tested by an earlier day, for its intervals then."""
        tags = {name: tag.tested_until(day) for name, tag in self.tags.items()}
        return replace(self, as_of=day, tags=tags)

    def auxiliaries_left_out(self, sif: Sif) -> dict[str, str]:
        """Installed auxiliaries that a SIF has only by their parents, with those."""
        listed, held = sif.tags, self._auxiliaries
        return {name: tag for tag in listed for name in held.get(tag, ()) if name not in listed}

    def auxiliaries_down(self, sif: Sif) -> dict[str, str]:
        """Those of them that are bypassed or await repair."""
        if self._parents_of_impaired.isdisjoint(sif.tags):
            return {}
        left_out = self.auxiliaries_left_out(sif)
        return {name: tag for name, tag in left_out.items() if self.tags[name].impaired}

    @cached_property
    def _parents_of_impaired(self) -> set[str]:
        return {tag.parent for tag in self.tags.values() if tag.parent and tag.impaired}

    @cached_property
    def _auxiliaries(self) -> dict[str, list[str]]:
        by_parent: dict[str, list[str]] = {}
        for tag in self.tags.values():
            if tag.parent and tag.installed_on(self.as_of):
                by_parent.setdefault(tag.parent, []).append(tag.name)
        return by_parent

    @cached_property
    def _sifs(self) -> dict[str, Sif]:
        return {sif.number: sif for sif in self.sifs}
