"""A SIF's entry in the status, and the calculation behind it."""

import datetime
from collections.abc import Mapping, Sequence
from typing import Annotated

from calc import dump_study, followup
from calc.engine.sil import share_of
from calc.followup import STATES, Functions, View, impairment
from calc.followup.budgets import Budget
from calc.followup.doubts import DOUBTS
from calc.followup.operated import EVIDENCE, Late
from calc.followup.plant import YEAR_HOURS
from sisapp.core.shapes import Shape, about, values_of
from sisapp.followup.status.reasons import reason_of


class SifView(Shape, frozen=True):
    pfd_avg: float | None
    pfh: Annotated[float | None, about("Per hour.")]
    met: Annotated[bool, about("PFDavg, or PFH in high demand, is under the limit.")]
    sil: Annotated[int, about("What that figure alone allows. 0 is none.")]
    rrf: float | None
    share_of_limit: float | None
    error: str
    budget: Annotated[
        Mapping[str, float],
        about("Each subsystem's share of the limit: sensor, logic and final, where it has them."),
    ]

    @staticmethod
    def of(status: followup.SifStatus, name: str) -> "SifView":
        view: View = getattr(status, name)
        limit, values = view.limit, status.budget.get(name, {})
        return SifView(
            pfd_avg=view.pfd_avg,
            pfh=view.pfh,
            met=view.met,
            sil=view.sil,
            rrf=view.rrf,
            share_of_limit=view.share_of_limit,
            error=view.error,
            budget={part: share_of(v, limit) for part, v in values.items()} if limit else {},
        )


class CurrentView(SifView, frozen=True):
    probability_met: float | None
    range_90: Annotated[Sequence[float] | None, about("Lower and upper.")]


class Doubt(Shape, frozen=True):
    """Another reading of the records, under which the SIF would not be within its limit."""

    code: Annotated[str, about("Which reading it is.", enum=[*DOUBTS])]
    value: Annotated[float | None, about("The SIF's figure under it. Null if it always holds.")]


class SettledDoubt(Doubt, frozen=True):
    date: datetime.date
    settled_by: str
    reason: str


class LateTag(Shape, frozen=True):
    tag: str
    planned_months: float
    operated_months: float
    planned_partial_months: float | None
    operated_partial_months: float | None

    @staticmethod
    def of(late: Late) -> "LateTag":
        planned, operated = late.planned, late.operated
        return LateTag(
            late.tag,
            planned.test_months,
            operated.test_months,
            planned.partial_months,
            operated.partial_months,
        )


class VoteLeft(Shape, frozen=True):
    subsystem: str
    built: Annotated[str, about("Such as 2oo3.")]
    left: Annotated[str, about("Such as 2oo2.")]

    @staticmethod
    def of(vote: impairment.VoteLeft) -> "VoteLeft":
        return VoteLeft(vote.subsystem, str(vote.built), str(vote.left))


class SifStatus(Shape, frozen=True):
    sif: str
    state: Annotated[
        str,
        about("Worst first in this list. Only `met` is fine, and see `evidence`.", enum=[*STATES]),
    ]
    reason: Annotated[str, about("Why it has its state and what would change it, for people.")]
    error: Annotated[str, about("Why it cannot be calculated.")]
    method: Annotated[str, about("The method that was used.")]
    demand_mode: str
    sil_target: int | None
    limit: float | None
    design: SifView
    current: CurrentView
    proposed: SifView
    sil_achieved: Annotated[int, about("The least that all the checks allow. 0 is none.")]
    limited_by: Annotated[Sequence[str], about("The checks that allow no more.")]
    failed_checks: Annotated[
        Sequence[str], about("The checks, besides the figure, that fall short of the target.")
    ]
    not_assessed: Annotated[Sequence[str], about("The checks that lack data.")]
    pfd_today: float | None
    tags_down: Annotated[
        Sequence[str], about("Its tags, or their auxiliaries, that are bypassed or await repair.")
    ]
    warnings: Sequence[str]
    evidence: Annotated[
        str, about("For its tests. With `assumed`, it is met only on paper.", enum=[*EVIDENCE])
    ]
    doubts: Annotated[Sequence[Doubt], about("The open ones.")]
    settled_doubts: Sequence[SettledDoubt]
    late_tags: Annotated[
        Sequence[LateTag], about("The current view takes these at their intervals as operated.")
    ]
    votes_left: Annotated[Sequence[VoteLeft], about("Votes that work with channels down today.")]
    share_defeated: Annotated[float, about("Of the last 365 days, in which it could not act.")]
    spurious_trips_per_year: Annotated[float | None, about("Predicted from λSU and the votes.")]
    disputed: Annotated[
        bool, about("It is demanded too often, or could not act for longer than its limit allows.")
    ]

    @staticmethod
    def of(status: followup.SifStatus, functions: Functions) -> "SifStatus":
        sif, confidence = status.sif, status.confidence
        trips = status.achieved.spurious_trip_rate
        return SifStatus(
            sif=sif.number,
            state=status.state,
            reason=str(reason_of(status, functions)),
            error=status.current.error,
            method=status.current.method,
            demand_mode=sif.demand_mode,
            sil_target=sif.sil_target,
            limit=sif.limit,
            design=SifView.of(status, "design"),
            current=CurrentView(
                **values_of(SifView.of(status, "current")),
                probability_met=confidence.probability_met if confidence else None,
                range_90=(confidence.lower, confidence.upper) if confidence else None,
            ),
            proposed=SifView.of(status, "proposed"),
            sil_achieved=status.achieved.sil,
            limited_by=status.achieved.limited_by,
            failed_checks=status.achieved.failed,
            not_assessed=status.achieved.not_assessed,
            pfd_today=status.pfd_today,
            tags_down=status.down,
            warnings=status.warnings,
            evidence=status.evidence,
            doubts=[Doubt(doubt.code, doubt.value) for doubt in status.doubts],
            settled_doubts=[
                SettledDoubt(doubt.code, doubt.value, answer.date, answer.settled_by, answer.reason)
                for doubt in status.settled_doubts
                if (answer := doubt.settlement)
            ],
            late_tags=[LateTag.of(late) for late in status.late],
            votes_left=[VoteLeft.of(vote) for vote in status.votes_left],
            share_defeated=status.share_defeated,
            spurious_trips_per_year=trips and trips * YEAR_HOURS,
            disputed=status.disputed,
        )

    @property
    def misses_own_limit(self) -> bool:
        """It reaches its SIL, and misses a tighter PFD or PFH target."""
        return self.state == "missed" and self.sil_achieved >= (self.sil_target or 1)

    def value_in(self, view: SifView) -> float | None:
        """What is held against the limit: PFDavg, or PFH in high demand."""
        return view.pfh if self.demand_mode == "high" else view.pfd_avg


class BudgetPart(Shape, frozen=True):
    name: Annotated[str, about("A subsystem's name, a group's voting, or a tag.")]
    value: Annotated[float, about("PFDavg, or PFH in high demand.")]
    share_of_limit: float | None
    share_of_total: float
    dominant: Annotated[bool, about("It takes over half the limit.")]
    parts: "Sequence[BudgetPart]"

    @staticmethod
    def of(budget: Budget) -> "BudgetPart":
        return BudgetPart(
            name=budget.name,
            value=budget.value,
            share_of_limit=budget.share_of_limit,
            share_of_total=budget.share_of_total,
            dominant=budget.dominant,
            parts=[BudgetPart.of(part) for part in budget.parts],
        )


class ViewCalculation(Shape, frozen=True):
    study: Annotated[Mapping[str, object], about("As `calculations/` takes it.")]
    result: Annotated[Mapping[str, object], about("As `calculations/` gives it.")]
    budgets: Sequence[BudgetPart]

    @staticmethod
    def of(functions: Functions, sif: followup.Sif, view: str) -> "ViewCalculation":
        return ViewCalculation(
            study=dump_study(functions.study(sif, view)),
            result=functions.result(sif, view).as_dict(),
            budgets=[BudgetPart.of(budget) for budget in functions.budgets(sif, view)],
        )


class TrendPoint(Shape, frozen=True):
    date: datetime.date
    value: Annotated[float, about("PFDavg, or PFH in high demand.")]


class TrendMark(Shape, frozen=True):
    date: datetime.date
    event: Annotated[str, about("What took effect.", enum=["revision", "replacement"])]
    subject: Annotated[str, about("The SIF, tag, type or facility that changed.")]


class SifCalculation(SifStatus, frozen=True):
    as_of: datetime.date
    tags_never_tested: Annotated[
        Sequence[str], about("`pfd_today` counts these as untested since their installation.")
    ]
    calculations: Annotated[
        Mapping[str, ViewCalculation], about("By view: design, current and proposed.")
    ]
    trend: Sequence[TrendPoint]
    trend_limits: Annotated[Sequence[float], about("The limit on each day of `trend`.")]
    trend_marks: Sequence[TrendMark]
