"""The facility's status as a workbook, and how an import would change it."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from calc.followup import Plant, SifStatus
from calc.followup.comparison import Comparison, Side, compare
from sisapp import __version__
from sisapp.core import formats, sheets
from sisapp.exchange.services.summary import Standing, StatusChange
from sisapp.followup.status.services import status_json
from sisapp.followup.status.states import STATES
from sisapp.register.models import Facility, Sif

SIF_COLUMNS = {
    "SIF": "sif",
    "Name": "name",
    "Status": "status",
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
}
INTERVAL_COLUMNS = {
    "Type": "type",
    "Tags": "count",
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


def _sheet(columns: Mapping[str, str], rows: Iterable[Mapping[str, Any]]) -> sheets.Rows:
    def cell(row: Any, path: str) -> object:
        for key in path.split("."):
            row = row[key]
        return "; ".join(row) if isinstance(row, list | tuple) else row

    return [list(columns), *([cell(row, path) for path in columns.values()] for row in rows)]


def status_workbook(facility: Facility, as_of: date | None = None) -> bytes:
    status = status_json(facility, as_of)
    names = dict(Sif.objects.filter(facility=facility).values_list("sif", "name"))
    worst_first = sorted(status["sifs"], key=lambda sif: list(STATES).index(sif["state"]))
    sifs = [x | {"name": names[x["sif"]], "status": STATES[x["state"]].words} for x in worst_first]
    populations = status["populations"]
    intervals = [
        interval | {"type": population["type"], "count": len(interval["tags"])}
        for population in populations
        for interval in population["intervals"]
    ]
    tests = [
        [test["tag"], words, date.fromisoformat(test["due"])]
        for key, words in (
            ("overdue_tests", "Full test"),
            ("overdue_partial_tests", "Partial test"),
        )
        for test in status[key]
    ]
    for test in status["deferred_tests"]:
        what = f"{test['kind'].capitalize()} test, deferred to {test['until']}"
        tests.append([test["tag"], what, date.fromisoformat(test["due"])])
    tests += [[tag, "No test on record", None] for tag in status["never_tested"]]
    about: list[list[object]] = [
        ["Facility", f"{facility.name} ({facility.code})"],
        ["As of", date.fromisoformat(status["as_of"])],
        ["Data version", status["revision"]],
        ["sisapp version", __version__],
        *(
            [f"SIFs: {state.words.lower()}", status["counts"][code]]
            for code, state in STATES.items()
        ),
        *(["Warning", warning] for warning in status["warnings"]),
    ]
    return sheets.write_xlsx(
        {
            "SIFs": _sheet(SIF_COLUMNS, sifs),
            "Populations": _sheet(POPULATION_COLUMNS, populations),
            "Intervals": _sheet(INTERVAL_COLUMNS, intervals),
            "Overdue tests": [["Tag", "What", "Due"], *tests],
            "About": about,
        }
    )


def status_changes(before: Plant, after: Plant) -> list[StatusChange]:
    """The SIFs that are new or retired, or change their state or SIL, worst first."""

    def gist(status: SifStatus | None) -> object:
        return status and (status.state, status.achieved.sil, status.current.sil)

    def standing(status: SifStatus | None) -> Standing | None:
        if status is None:
            return None
        return Standing(
            state=status.state,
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
            before=standing(effect.status_before),
            after=standing(effect.status_after),
        )
        for effect in sorted(compare(Side.of(before), Side.of(after), statuses=True), key=gravity)
        if gist(effect.status_before) != gist(effect.status_after)
    ]


def in_words(side: Standing | None, measure: str) -> tuple[str, str, str]:
    """One side of a change as a badge's tone, the state and the figures."""
    if side is None:
        return "muted", "Not followed up", ""
    sil = f"SIL {side['sil_achieved']}" if side["sil_achieved"] else "no SIL"
    figures = f"{measure} {formats.scientific(side['value'], side['limit'])}, {sil}"
    return *STATES[side["state"]].badge, "" if side["value"] is None else figures
