"""A population's entry in the status: its rates, its periods and its proposed intervals."""

import math
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Annotated

from calc import followup
from calc.followup import Interval, proposals, rates
from calc.followup.intervals import INTERVAL_METHODS
from calc.followup.plant import MONTH_HOURS
from sisapp.core.shapes import Shape, about, values_of


def months_within(hours: float | None) -> float | None:
    """To a tenth, rounded down, so that a limit of 2.996 months never reads as allowing 3."""
    return None if hours is None else math.floor(10 * hours / MONTH_HOURS + 1e-9) / 10


class IntervalLimit(Shape, frozen=True):
    limit_hours: Annotated[float | None, about("Null if the method sets no limit.")]
    proposed_months: float
    rule: str
    beyond_testing: Annotated[bool, about("Even the shortest listed interval is too long.")]

    @property
    def limit_months(self) -> float | None:
        return months_within(self.limit_hours)

    @staticmethod
    def by(method: proposals.Alternative) -> "IntervalLimit":
        limit, choice = method.limit, method.choice
        return IntervalLimit(
            limit_hours=limit.hours if math.isfinite(limit.hours) else None,
            proposed_months=choice.months,
            rule=f"{limit.rule} {choice.rule}",
            beyond_testing=choice.beyond_testing,
        )


class PartialOption(Shape, frozen=True):
    test_months: float
    partial_months: float
    partial_coverage: float
    tags: Annotated[Sequence[str], about("Those of the proposal that have no partial tests yet.")]
    breaks: Annotated[
        Sequence[str], about("SIFs that it would take past their limit, or further past.")
    ]

    @staticmethod
    def of(option: proposals.PartialOption) -> "PartialOption":
        return PartialOption(**option.interval._asdict(), tags=option.tags, breaks=option.breaks)

    @property
    def interval(self) -> Interval:
        return Interval(self.test_months, self.partial_months, self.partial_coverage)


class IntervalProposal(IntervalLimit, frozen=True):
    design_months: float
    in_force_months: float
    method: Annotated[str, about("The method that proposes.", enum=[*INTERVAL_METHODS])]
    methods: Mapping[str, IntervalLimit]
    locked: bool
    partial_option: PartialOption | None
    notes: Sequence[str]
    breaks: Annotated[
        Sequence[str], about("SIFs that this proposal alone would take past their limit.")
    ]
    breaks_together: Annotated[
        Sequence[str], about("Further SIFs that it helps to break, with the other proposals.")
    ]
    worsens: Annotated[
        Sequence[str],
        about("SIFs that do not meet their limit now, and would be tested less often."),
    ]
    held: Annotated[str, about("Why it is shorter than the rate allows. Blank if it is not.")]
    tags: Sequence[str]

    @staticmethod
    def of(proposal: proposals.Proposal) -> "IntervalProposal":
        methods = {name: IntervalLimit.by(method) for name, method in proposal.methods.items()}
        option = proposal.partial_option
        return IntervalProposal(
            **values_of(methods[proposal.method]),
            design_months=proposal.design_months,
            in_force_months=proposal.in_force_months,
            method=proposal.method,
            methods=methods,
            locked=proposal.locked,
            partial_option=PartialOption.of(option) if option else None,
            notes=proposal.notes,
            breaks=proposal.breaks,
            breaks_together=proposal.breaks_together,
            worsens=proposal.worsens,
            held=proposal.held,
            tags=proposal.tags,
        )

    @property
    def shortens(self) -> bool:
        return self.proposed_months < self.in_force_months

    @property
    def lengthens(self) -> bool:
        return self.proposed_months > self.in_force_months


class Gamma(Shape, frozen=True):
    """A gamma distribution of a rate, worth `shape` failures in `hours` of service."""

    inline = True
    shape: float
    hours: float


class ObservedRate(Shape, frozen=True):
    """Failures over time, with no prior, and its 90 % interval."""

    inline = True
    rate: float
    lower: float
    upper: float


class PeriodEstimate(Shape, frozen=True):
    start: date | None
    end: Annotated[date | None, about("Null for the open period.")]
    service_hours: float
    examined_hours: float
    du_failures: int
    sufficient: Annotated[bool, about("By itself.")]
    prior: Gamma
    posterior: Gamma
    lambda_prior: float
    lambda_updated: float
    lambda_90: float

    @staticmethod
    def of(period: rates.Period) -> "PeriodEstimate":
        return PeriodEstimate(
            start=period.start,
            end=period.end,
            service_hours=period.service_hours,
            examined_hours=period.examined_hours,
            du_failures=period.du_failures,
            sufficient=period.sufficient,
            prior=Gamma(*period.prior),
            posterior=Gamma(*period.posterior),
            lambda_prior=period.prior.mean,
            lambda_updated=period.posterior.mean,
            lambda_90=period.posterior.bound(0.9),
        )


class Population(Shape, frozen=True):
    type: str
    tags_installed: int
    service_hours: Annotated[float, about("Calendar time. Hours and failures cover all periods.")]
    examined_hours: Annotated[float, about("The time that tests have examined. Rates rest on it.")]
    assumed_hours: Annotated[float, about("The part of that for which no test is on record.")]
    du_failures: int
    expected_failures: float
    chance_of_as_many: float
    clearly_above_expected: bool
    sufficient: bool
    above_design: bool
    lambda_design: float
    lambda_updated: float
    lambda_in_use: float
    lambda_70: float
    lambda_90: float
    lambda_published: Annotated[float, about("The updated rate by the published method alone.")]
    first_prior: Annotated[str, about("design, conservative or weakened.")]
    observed: Annotated[ObservedRate | None, about("Null while no time is examined.")]
    experience_only: ObservedRate | None
    rule: str
    periods: Sequence[PeriodEstimate]
    intervals: Sequence[IntervalProposal]

    @staticmethod
    def of(population: followup.Population) -> "Population":
        estimate = population.estimate
        observed, alone = estimate.observed, estimate.experience_only
        return Population(
            type=population.type.name,
            tags_installed=population.tags_installed,
            service_hours=estimate.service_hours,
            examined_hours=estimate.examined_hours,
            assumed_hours=estimate.assumed_hours,
            du_failures=estimate.du_failures,
            expected_failures=estimate.expected_failures,
            chance_of_as_many=estimate.chance,
            clearly_above_expected=estimate.clearly_above_expected,
            sufficient=estimate.sufficient,
            above_design=estimate.above_design,
            lambda_design=estimate.lambda_design,
            lambda_updated=estimate.lambda_updated,
            lambda_in_use=estimate.lambda_in_use,
            lambda_70=estimate.lambda_70,
            lambda_90=estimate.lambda_90,
            lambda_published=estimate.lambda_published,
            first_prior=estimate.first_prior,
            observed=ObservedRate(*observed) if observed else None,
            experience_only=ObservedRate(*alone) if alone else None,
            rule=estimate.rule,
            periods=[PeriodEstimate.of(period) for period in estimate.periods],
            intervals=[IntervalProposal.of(proposal) for proposal in population.proposals],
        )

    @property
    def times_design(self) -> float:
        """The rate in use as a multiple of the design rate."""
        return self.lambda_in_use / self.lambda_design

    @property
    def interval_changes(self) -> list[tuple[float, float]]:
        """Each different proposed change, as months in force and months proposed."""
        changing = (p for p in self.intervals if p.shortens or p.lengthens)
        return sorted({(p.in_force_months, p.proposed_months) for p in changing})
