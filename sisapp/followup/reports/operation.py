"""The report's sections on the period's failures, demands and bypasses."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, time
from typing import Any

from calc.followup.plant import YEAR_HOURS
from sisapp.followup.reports.document import (
    FAILURE,
    POPULATION,
    SIF,
    TAG,
    Cell,
    Column,
    Section,
    Table,
    figure,
    key,
    marked,
)
from sisapp.followup.reports.facts import Facts
from sisapp.followup.reports.rows import BypassRow, FailureRow, VoidedFailureRow
from sisapp.records.models import FailureClass, FailureReport
from sisapp.records.models.bypasses import clock_on, moment


def _findings(report: FailureRow) -> str:
    cause = report["cause"] and f"Cause: {FailureReport.Cause(report['cause']).label.lower()}."
    marks = (
        (report["systematic"], "Systematic."),
        (report["common_cause"], "Common cause."),
        (report["needs_review"], "Not yet reviewed."),
    )
    findings = " ".join(filter(None, [cause, *(text for holds, text in marks if holds)]))
    return "\n".join(filter(None, [report["description"], findings]))


def failures(facts: Facts) -> Section:
    tags, classes = facts.assessed.plant.tags, [*FailureClass.values, ""]
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for report in facts.failures:
        counts[tags[report["tag"]].type_failing_on(report["date"])][report["counted_as"]] += 1
    lines: list[tuple[object, Counter[str]]] = [*sorted(counts.items())]
    if lines:
        lines.append((Cell("All", "All"), sum(counts.values(), Counter())))
    by_type = Table(
        "Failure reports by class",
        (POPULATION, *(figure(name or "No class") for name in classes), figure("All")),
        [(name, *(count[c] for c in classes), count.total()) for name, count in lines],
        "D is dangerous and S safe; U is undetected and D detected. NA is no failure of the "
        "safety function. Only DU failures move the rates.",
    )
    record = (key("Date"), FAILURE, TAG)

    def head(report: FailureRow | VoidedFailureRow) -> tuple[Any, ...]:
        return report["date"], report["reference"], report["tag"]

    dangerous = Table(
        "DU failures",
        (*record, Column("Mode"), Column("Found by"), Column("Description and findings")),
        [
            (*head(r), r["mode_name"], r["found_by"], _findings(r))
            for r in facts.failures
            if r["counted_as"] == "DU"
        ],
    )
    left_out = [
        (*head(r), f"Classed {r['counted_as']}", r["review_reason"] or r["description"])
        for r in facts.failures
        if r["suggested_class"] == "DU" != r["counted_as"]
    ]
    left_out += [
        (*head(r), "No class yet", r["description"]) for r in facts.failures if not r["counted_as"]
    ]
    left_out += [
        (*head(r), "Voided", r["void_reason"])
        for r in facts.voided_failures
        if r["counted_as"] == "DU"
    ]
    doubtful = Table(
        "Possible DU, not counted",
        (*record, key("Why not"), Column("Reason or description")),
        sorted(left_out),
        "These failure reports have no class, were voided as DU, or have another class although "
        "their mode and the way they were found suggest DU.",
    )
    return Section("Failures in the period", [by_type, dangerous, doubtful])


def demands(facts: Facts) -> Section:
    rows = []
    for counted in facts.demand_rates:
        sif = facts.assessed.sifs.get(counted.sif)
        hourly = sif.achieved.spurious_trip_rate if sif else None
        rate = replace(counted, predicted_trips_per_year=hourly and hourly * YEAR_HOURS)
        marks = (
            (rate.failed, "Failed on demand"),
            (rate.too_frequent, "Too frequent for low demand"),
            (rate.above_assumed, "More demands than assumed"),
            (rate.trips_above_predicted, "More spurious trips than predicted"),
        )
        remark = "\n".join(text for holds, text in marks if holds)
        counts = (rate.demands, rate.failed, rate.trips, rate.per_year, rate.assumed_per_year)
        rows.append((rate.sif, rate.name, *counts, marked("warn", remark) if remark else None))
    headings = ("Real demands", "Failed", "Spurious trips", "Demands a year", "Assumed a year")
    columns = (SIF, Column("Name", "name"), *map(figure, headings), Column("Remark"))
    note = "Demands a year are counted over the period. A shorter period counts as one year."
    return Section(
        "Demands and spurious trips in the period",
        [Table("Demands", columns, rows, note)],
        applies=bool(rows),
    )


def in_place(bypass: BypassRow, day: date) -> bool:
    return bypass["ended"] is None or bypass["ended"] > day


def overran(bypass: BypassRow, day: date) -> bool:
    """Whether it had been on past its expiry by that day."""
    last = (day, clock_on(day))
    if (ended := bypass["ended"]) and ended <= day:
        last = (ended, bypass["end_time"] or time.max)
    return last > (bypass["expires"], bypass["expiry_time"] or time.max)


def bypasses(facts: Facts) -> Section:
    rows = []
    for bypass in facts.bypasses:
        on, late = in_place(bypass, facts.end), overran(bypass, facts.end)
        state = (
            "Still on" if on else f"Off {moment(bypass['ended'] or facts.end, bypass['end_time'])}"
        )
        shown = marked("bad" if on else "warn", f"{state}, past expiry") if late else state
        why = f"{bypass['reason']}\nMeasure: {bypass['compensating_measure']}"
        if bypass["approved_by"]:
            why += f"\nPermit: {bypass['approved_by']}"
        elif facts.facility.bypass_permits:
            why += "\nNo permit is on record."
        period = [
            moment(day, clock) if clock else day
            for day, clock in (
                (bypass["date"], bypass["start_time"]),
                (bypass["expires"], bypass["expiry_time"]),
            )
        ]
        rows.append((bypass["reference"], bypass["tag"], *period, shown, why))
    columns = (
        key("Bypass", "bypasses-detail"),
        TAG,
        *map(key, ("From", "Allowed until")),
        Column(f"On {facts.end}"),
        Column("Reason and compensating measure"),
    )
    note = "Time in bypass is not in the average PFD."
    return Section(
        "Bypasses in the period", [Table("Bypasses", columns, rows, note)], applies=bool(rows)
    )


def all_records(facts: Facts) -> list[Table]:
    """For the workbook alone: the period's records, and every failure behind the rates."""
    plant = facts.assessed.plant
    counted = [
        {"type": plant.tags[failure.tag].type_failing_on(failure.date), **failure._asdict()}
        for failure in sorted(plant.failures, key=lambda failure: failure.date)
        if failure.date >= (plant.settings.records_from or date.min)
    ]
    named: dict[str, Sequence[Mapping[str, object]]] = {
        "DU failures since installation": counted,
        "All failure reports": facts.failures,
        "All tests": facts.tests,
        "All demands": facts.demands,
    }
    return [
        Table(name, [Column(heading) for heading in rows[0]], [list(row.values()) for row in rows])
        for name, rows in named.items()
        if rows
    ]
