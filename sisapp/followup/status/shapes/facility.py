"""A facility's whole status, and the part of it that is stored in one row."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import Annotated

from calc.followup import STATES, PlantStatus
from calc.followup.flags import Flag
from calc.followup.rates import Estimate
from sisapp.core.shapes import Shape, about
from sisapp.followup.status.shapes.populations import Population
from sisapp.followup.status.shapes.sifs import SifStatus
from sisapp.followup.status.states import DISPUTED, ON_PAPER, standing_of


class Counts(Shape, frozen=True):
    """`sifs` is followed by the number of SIFs in each state."""

    inline = True
    sifs: int
    error: int
    missed: int
    limited: int
    incomplete: int
    impaired: int
    unverified: int
    no_target: int
    met: int
    met_on_paper: Annotated[int, about("Those of `met` whose evidence is assumed.")]
    sifs_with_tags_down: int
    tags: int
    overdue_tests: int
    overdue_partial_tests: int
    never_tested: int
    populations_above_expected: int
    shorter_proposals: int
    longer_proposals: int
    repeat_failures: int
    common_causes: int
    reports_awaiting_mode: int
    deferred_tests: Annotated[int, about("Full and partial. They do not count as overdue.")] = 0
    met_disputed: Annotated[int, about("Those of `met` that are disputed, and not on paper.")] = 0

    @staticmethod
    def of(assessed: PlantStatus, reports_awaiting_mode: int) -> "Counts":
        sifs, populations = assessed.sifs.values(), assessed.populations.values()
        states = Counter(sif.state for sif in sifs)
        overdue = Counter(t.kind for t in assessed.due_tests if t.overdue(assessed.plant.as_of))
        proposals = [proposal for population in populations for proposal in population.proposals]
        return Counts(
            sifs=len(sifs),
            **{state: states[state] for state in STATES},
            met_on_paper=sum(sif.met_on_paper for sif in sifs),
            sifs_with_tags_down=sum(bool(sif.down) for sif in sifs),
            tags=sum(population.tags_installed for population in populations),
            overdue_tests=overdue["full"],
            overdue_partial_tests=overdue["partial"],
            never_tested=sum(not test.last and test.kind == "full" for test in assessed.due_tests),
            populations_above_expected=sum(p.estimate.clearly_above_expected for p in populations),
            shorter_proposals=sum(p.proposed_months < p.in_force_months for p in proposals),
            longer_proposals=sum(p.proposed_months > p.in_force_months for p in proposals),
            repeat_failures=len(assessed.repeat_failures),
            common_causes=len(assessed.common_causes),
            reports_awaiting_mode=reports_awaiting_mode,
            deferred_tests=sum(bool(test.deferred_to) for test in assessed.due_tests),
            met_disputed=sum(standing_of(sif) == DISPUTED for sif in sifs),
        )

    @property
    def on_target(self) -> int:
        """Met, with tests that are recorded or confirmed, and not disputed."""
        return self.met - self.met_on_paper - self.met_disputed

    @property
    def off_target(self) -> int:
        return self.sifs - self.met

    def standing(self, code: str) -> int:
        """By a key of `states.STANDINGS`."""
        apart = {ON_PAPER: self.met_on_paper, DISPUTED: self.met_disputed, "met": self.on_target}
        return apart[code] if code in apart else getattr(self, code)


class OverdueTest(Shape, frozen=True):
    tag: str
    due: date


class DeferredTest(Shape, frozen=True):
    tag: str
    kind: Annotated[str, about("`full` or `partial`.")]
    due: date
    until: Annotated[date, about("The last day that its approved deferral allows.")]


class FailurePattern(Shape, frozen=True):
    type: str
    tags: Sequence[str]
    modes: Sequence[str]
    references: Sequence[str]
    first: date
    last: date
    marked_systematic: bool
    marked_common_cause: bool

    @staticmethod
    def of(flag: Flag) -> "FailurePattern":
        failures = flag.failures
        return FailurePattern(
            type=flag.type,
            tags=flag.tags,
            modes=sorted({failure.mode for failure in failures} - {""}),
            references=[failure.reference for failure in failures],
            first=failures[0].date,
            last=failures[-1].date,
            marked_systematic=all(failure.systematic for failure in failures),
            marked_common_cause=all(failure.common_cause for failure in failures),
        )


class Status(Shape, frozen=True):
    facility: str
    as_of: date
    revision: Annotated[int, about("The facility's data version that these figures are for.")]
    computed_at: Annotated[str, about("To the second.", format="date-time")]
    stale: Annotated[bool, about("Can be true only with `wait=false`.")]
    warnings: Sequence[str]
    counts: Counts
    populations: Sequence[Population]
    sifs: Sequence[SifStatus]
    overdue_tests: Sequence[OverdueTest]
    overdue_partial_tests: Sequence[OverdueTest]
    deferred_tests: Sequence[DeferredTest]
    never_tested: Sequence[str]
    repeat_failures: Sequence[FailurePattern]
    common_causes: Sequence[FailurePattern]


class PopulationHistory(Shape, frozen=True):
    """One value of each series for each of the history's days."""

    examined_hours: Sequence[float]
    du_failures: Sequence[int]
    lambda_in_use: Sequence[float]

    @staticmethod
    def of(estimates: Sequence[Estimate]) -> "PopulationHistory":
        return PopulationHistory(
            examined_hours=[estimate.examined_hours for estimate in estimates],
            du_failures=[estimate.du_failures for estimate in estimates],
            lambda_in_use=[estimate.lambda_in_use for estimate in estimates],
        )


class History(Shape, frozen=True):
    days: Sequence[date]
    types: Mapping[str, PopulationHistory]


class RecordGap(Shape, frozen=True):
    """Tags that were installed long before the facility's first record."""

    tags: int
    earliest: date
    first_record: date

    def __str__(self) -> str:
        return (
            f"The first failure report or test is from {self.first_record}, but {self.tags:,} "
            f"tag{'s were' if self.tags > 1 else ' was'} installed long before it, from "
            f"{self.earliest}. Those years count as years without a failure, so the rates may be "
            "too low. Set the day from which the records are complete."
        )


class Stored(Shape, frozen=True):
    """What a facility's row holds besides its counts. SIFs and due tests have rows of their own."""

    populations: Sequence[Population]
    repeat_failures: Sequence[FailurePattern]
    common_causes: Sequence[FailurePattern]
    estimates: Mapping[str, Estimate]
    """By type, as `calc` gave them, so that a page can calculate a few SIFs without the plant."""
    history: History
    record_gap: RecordGap | None
    changed_at: datetime
    """The moment of the last change to the facility that it holds."""

    @staticmethod
    def of(
        assessed: PlantStatus, history: History, record_gap: RecordGap | None, changed_at: datetime
    ) -> "Stored":
        populations = assessed.populations
        return Stored(
            populations=[Population.of(population) for population in populations.values()],
            repeat_failures=[FailurePattern.of(flag) for flag in assessed.repeat_failures],
            common_causes=[FailurePattern.of(flag) for flag in assessed.common_causes],
            estimates={name: population.estimate for name, population in populations.items()},
            history=history,
            record_gap=record_gap,
            changed_at=changed_at,
        )
