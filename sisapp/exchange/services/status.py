"""The facility's status as a workbook, and how an import would change it."""

from collections.abc import Iterator, Mapping
from datetime import date
from functools import reduce
from typing import NamedTuple

from calc.followup import VIEWS, Plant, SifStatus
from calc.followup.comparison import Comparison, Side, compare
from calc.workbench.advice import SUBSYSTEM_NAMES
from sisapp import __version__
from sisapp.core import formats, sheets
from sisapp.exchange.services.summary import Standing, StatusChange
from sisapp.followup.status import shapes
from sisapp.followup.status.reasons import DOUBT_WORDS
from sisapp.followup.status.services import whole_status
from sisapp.followup.status.states import STANDINGS, STATES, look_of, rank_of, standing, standing_of
from sisapp.register.models import Facility, Sif

# Each heading with the path of its value in the status.
SIF_COLUMNS = {
    "SIL target": "sil_target",
    "SIL achieved": "sil_achieved",
    "Limited by": "limited_by",
    "Not assessed": "not_assessed",
    "Demand mode": "demand_mode",
    "Limit (PFDavg, or PFH in high demand)": "limit",
    "Design PFDavg": "design.pfd_avg",
    "Current PFDavg": "current.pfd_avg",
    "Proposed PFDavg": "proposed.pfd_avg",
    "Design PFH (per hour)": "design.pfh",
    "Current PFH (per hour)": "current.pfh",
    "Proposed PFH (per hour)": "proposed.pfh",
    "Under the limit now": "current.met",
    "Under the limit as proposed": "proposed.met",
    "Probability of being under it": "current.probability_met",
    "PFD on the day": "pfd_today",
    "Tags bypassed or unrepaired": "tags_down",
    "Method": "method",
    "Error": "error",
    "Warnings": "warnings",
    "Evidence of tests": "evidence",
    "Why": "reason",
    "Share of the last year unable to act": "share_defeated",
}
POPULATION_COLUMNS = {
    "Type": "type",
    "Tags installed": "tags_installed",
    "Service time (h)": "service_hours",
    "DU failures": "du_failures",
    "Expected failures": "expected_failures",
    "Sufficient experience": "sufficient",
    "Design λDU (per hour)": "lambda_design",
    "Updated λDU (per hour)": "lambda_updated",
    "λDU in use (per hour)": "lambda_in_use",
    "70 % bound (per hour)": "lambda_70",
    "90 % bound (per hour)": "lambda_90",
    "Rule": "rule",
    "Examined time (h)": "examined_hours",
    "Of which assumed (h)": "assumed_hours",
    "Observed λDU (per hour)": "observed.rate",
    "λDU by the published method (per hour)": "lambda_published",
}
INTERVAL_COLUMNS = {
    "Design (months)": "design_months",
    "In force (months)": "in_force_months",
    "Proposed (months)": "proposed_months",
    "Limit (h)": "limit_hours",
    "Would break": "breaks",
    "Would break with the other proposals": "breaks_together",
    "Would worsen": "worsens",
    "Rule": "rule",
    "Notes": "notes",
}


class Words(NamedTuple):
    """A SIF's standing on one side of a change. `tone` is that of its badge."""

    tone: str
    state: str
    figures: str = ""

    def __str__(self) -> str:
        return ", ".join(filter(None, [self.state, self.figures]))


def _cells(entry: object, columns: Mapping[str, str]) -> Iterator[object]:
    for path in columns.values():
        value = reduce(lambda held, name: held and getattr(held, name), path.split("."), entry)
        yield "; ".join(value) if isinstance(value, list | tuple) else value


def _shares(sif: shapes.SifStatus) -> Iterator[float | None]:
    for view in sif.design, sif.current, sif.proposed:
        yield from map(view.budget.get, SUBSYSTEM_NAMES)
        yield view.share_of_limit


def _doubts(sif: shapes.SifStatus) -> Iterator[list[object]]:
    for doubt in sif.doubts:
        yield [DOUBT_WORDS[doubt.code].title, doubt.value, None, None, None]
    for old in sif.settled_doubts:
        yield [DOUBT_WORDS[old.code].title, old.value, old.date, old.settled_by, old.reason]


def status_workbook(facility: Facility, as_of: date | None = None) -> bytes:
    status = whole_status(facility, as_of)
    names = dict(Sif.objects.filter(facility=facility).values_list("sif", "name"))
    sifs = [([s.sif, names[s.sif], look_of(s).words], s) for s in sorted(status.sifs, key=rank_of)]
    named = ["SIF", "Name", "Status"]
    shares = [
        f"{view.capitalize()}: {part.lower()} (share of limit)"
        for view in VIEWS
        for part in (*SUBSYSTEM_NAMES.values(), "Whole SIF")
    ]
    content: dict[str, sheets.Rows] = {
        "SIFs": [[*named, *SIF_COLUMNS], *([*head, *_cells(s, SIF_COLUMNS)] for head, s in sifs)],
        "Populations": [
            [*POPULATION_COLUMNS],
            *([*_cells(population, POPULATION_COLUMNS)] for population in status.populations),
        ],
        "Intervals": [
            ["Type", "Tags", *INTERVAL_COLUMNS],
            *(
                [population.type, len(proposal.tags), *_cells(proposal, INTERVAL_COLUMNS)]
                for population in status.populations
                for proposal in population.intervals
            ),
        ],
        "Overdue tests": [
            ["Tag", "What", "Due"],
            *([test.tag, "Full test", test.due] for test in status.overdue_tests),
            *([test.tag, "Partial test", test.due] for test in status.overdue_partial_tests),
            *([tag, "No test on record", None] for tag in status.never_tested),
        ],
        "Budget sheet": [
            [*named, "Limit", *shares],
            *([*head, sif.limit, *_shares(sif)] for head, sif in sifs),
        ],
        "Doubts": [
            [*named, "Doubt", "Figure under it", "Settled on", "Settled by", "Reason"],
            *([*head, *doubt] for head, sif in sifs for doubt in _doubts(sif)),
        ],
        "About": [
            ["Facility", f"{facility.name} ({facility.code})"],
            ["As of", status.as_of],
            ["Data version", status.revision],
            ["sisapp version", __version__],
            *(
                [f"SIFs: {s.words.lower()}", status.counts.standing(c)]
                for c, s in STANDINGS.items()
            ),
            *(["Warning", warning] for warning in status.warnings),
        ],
    }
    return sheets.write_xlsx(content)


def status_changes(before: Plant, after: Plant) -> list[StatusChange]:
    """The SIFs that are new or retired, or change their state or SIL, worst first."""

    def gist(status: SifStatus | None) -> object:
        return status and (standing_of(status), status.achieved.sil, status.current.sil)

    def side(status: SifStatus | None) -> Standing | None:
        if status is None:
            return None
        return Standing(
            state=status.state,
            evidence=status.evidence,
            disputed=status.disputed,
            sil_achieved=status.achieved.sil,
            value=status.current.value,
            limit=status.sif.limit,
        )

    def gravity(effect: Comparison) -> tuple[int, str]:
        now = effect.status_after
        return list(STATES).index(now.state) if now else len(STATES), effect.sif.number

    return [
        StatusChange(
            sif=effect.sif.number,
            measure="PFH" if effect.sif.high_demand else "PFDavg",
            before=side(effect.status_before),
            after=side(effect.status_after),
        )
        for effect in sorted(compare(Side.of(before), Side.of(after), statuses=True), key=gravity)
        if gist(effect.status_before) != gist(effect.status_after)
    ]


def changes_in_words(changes: list[StatusChange]) -> list[tuple[str, Words, Words]]:
    """Each SIF with its standing now and afterwards."""
    return [
        (x["sif"], _in_words(x["before"], x["measure"]), _in_words(x["after"], x["measure"]))
        for x in changes
    ]


def changes_in_lines(changes: list[StatusChange]) -> Iterator[str]:
    for sif, before, after in changes_in_words(changes):
        yield f"{sif}: {before} -> {after}"


def _in_words(side: Standing | None, measure: str) -> Words:
    if side is None:
        return Words("muted", "Not followed up")
    # A preview that an earlier release stored has neither `evidence` nor `disputed`.
    key = standing(side["state"], side.get("evidence", ""), side.get("disputed", False))
    tone, state = STANDINGS[key].badge
    if side["value"] is None:
        return Words(tone, state)
    sil = f"SIL {side['sil_achieved']}" if side["sil_achieved"] else "no SIL"
    figures = f"{measure} {formats.scientific(side['value'], side['limit'])}, {sil}"
    if side["state"] == "missed":  # Its limit may be tighter than its SIL's bound.
        figures += f", against a limit of {formats.scientific(side['limit'])}"
    return Words(tone, state, figures)
