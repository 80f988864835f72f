"""The report's sections on what happened in the period."""

from collections import Counter, defaultdict
from datetime import date
from typing import Any

from calc.followup.schedule import achieved_interval
from sisapp.core import formats
from sisapp.followup.reports.document import Cell, Column, Section, Table, figure, key, marked
from sisapp.followup.reports.facts import Facts, Row
from sisapp.records.models import FailureClass, FailureReport
from sisapp.register.models import RnnpCategory

LEAK_TESTED = (RnnpCategory.RISER, RnnpCategory.WING_MASTER)


def _findings(report: Row) -> str:
    cause = report["cause"] and f"Cause: {FailureReport.Cause(report['cause']).label.lower()}."
    marks = (
        ("systematic", "Systematic."),
        ("common_cause", "Common cause."),
        ("needs_review", "Not yet reviewed."),
    )
    found = " ".join(filter(None, [cause, *(text for name, text in marks if report[name])]))
    return "\n".join(filter(None, [report["description"], found]))


def failures(facts: Facts) -> Section:
    tags, classes = facts.assessed.plant.tags, [*FailureClass.values, ""]
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for report in facts.failures:
        counts[tags[report["tag"]].type][report["counted_as"]] += 1
    lines = sorted(counts.items())
    if lines:
        lines.append(("All", sum(counts.values(), Counter())))
    by_type = Table(
        "Failure reports by class",
        (Column("Population"), *(figure(name or "No class") for name in classes), figure("All")),
        [(kind, *(count[c] for c in classes), count.total()) for kind, count in lines],
        "D is dangerous and S safe; U is undetected and D detected. NA is no failure of the "
        "safety function. Only DU failures move the rates.",
    )
    record = (key("Date"), key("Report"), key("Tag"))

    def head(report: Row) -> tuple[Any, ...]:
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
        "Reports not counted as DU",
        (*record, key("Why not"), Column("Reason or description")),
        sorted(left_out),
        "Those whose mode and detection suggest DU, that have no class, or that were voided DU.",
    )
    return Section("Failures in the period", [by_type, dangerous, doubtful])


def tests(facts: Facts) -> Section:
    plant = facts.assessed.plant

    def group(name: str) -> tuple[str, float]:
        interval = plant.main_tag(name).interval
        return plant.tags[name].type, interval.test_months if interval else 0

    counts: dict[tuple[str, float], Counter[str]] = defaultdict(Counter)
    days: dict[tuple[str, float], dict[str, list[date]]] = defaultdict(dict)
    for test in facts.tests:
        tag, place = test["tag"], group(test["tag"])
        counts[place].update([test["kind"], *["failed"] * test["failed"]])
        if test["kind"] == "full":
            before = facts.tested_before.get(tag)
            days[place].setdefault(tag, [before] if before else []).append(test["date"])
    for due in facts.assessed.due_tests:
        if due.kind == "full":
            state = (
                "overdue" if due.overdue(facts.end) else "untested" if not due.due else "in time"
            )
            counts[group(due.tag)][state] += 1
    rows = []
    for place, count in sorted(counts.items()):
        kept = achieved_interval(days[place].values())
        gaps = (
            [Cell(m, f"{m:.1f}") for m in (kept.mean_months, kept.longest_months)]
            if kept
            else [None] * 2
        )
        done = (count[name] for name in ("full", "partial", "failed"))
        rows.append((*place, *done, *gaps, count["overdue"], count["untested"]))
    headings = (
        "In force (months)", "Full tests", "Partial tests", "Failed or slow", "Mean gap (months)",
        "Longest gap (months)", "Tags overdue", "Tags never tested",
    )  # fmt: skip
    summary = Table(
        "Tests by population",
        (Column("Population", "subject"), *map(figure, headings)),
        rows,
        "A gap runs between two full tests of a tag, the later of them in the period. The "
        f"interval in force, overdue and never tested are as of {facts.end}.",
    )
    failed = Table(
        "Failed tests",
        (
            key("Date"),
            key("Test"),
            key("Tag"),
            Column("Kind"),
            Column("Result"),
            key("Failure report"),
            key("Class"),
        ),
        [
            (
                t["date"],
                t["reference"],
                t["tag"],
                t["kind"].capitalize(),
                _result(t),
                t["failure"],
                t["failure_class"],
            )
            for t in facts.tests
            if t["failed"]
        ],
    )
    overdue = Table(
        "Overdue tests",
        (
            key("Tag"),
            Column("Population"),
            Column("Kind"),
            key("Last tested"),
            key("Due"),
            figure("Days late"),
        ),
        sorted(
            (
                (
                    t.tag,
                    plant.tags[t.tag].type,
                    t.kind.capitalize(),
                    t.last,
                    t.due,
                    (facts.end - t.due).days,
                )
                for t in facts.assessed.due_tests
                if t.due and t.overdue(facts.end)
            ),
            key=lambda row: (-row[-1], row[0]),
        ),
    )
    return Section("Tests in the period", [summary, failed, overdue])


def _result(test: Row) -> str:
    seconds, limit = test["response_seconds"], test["limit_seconds"]
    slow = seconds is not None and limit is not None and seconds > limit
    return f"{seconds:g} s against {limit:g} s" if slow else "Failed"


def rnnp(facts: Facts) -> Section:
    tested: dict[tuple[str, bool], list[bool]] = defaultdict(list)
    for test in facts.tests:
        if test["kind"] == "full" and (category := facts.rnnp_categories.get(test["tag"])):
            tested[category, test["leak_test"] and category in LEAK_TESTED].append(test["failed"])
    in_use = set(facts.rnnp_categories.values())
    rows = []
    for category in RnnpCategory:
        parts = (
            {False: ", closing test", True: ", leak test"}
            if category in LEAK_TESTED
            else {False: ""}
        )
        for leak, suffix in parts.items():
            results = tested[category, leak]
            share = sum(results) / len(results) if results else None
            figures = (len(results), sum(results), share) if category in in_use else (None,) * 3
            rows.append((f"{category.label}{suffix}", *figures))
    linked = {test["failure"] for test in facts.tests if test["failed"]}
    unmatched = [
        report["reference"]
        for report in facts.failures
        if (report["counted_as"], report["found_by"]) == ("DU", "Functional test")
        and report["tag"] in facts.rnnp_categories
        and report["reference"] not in linked
    ]
    note = "A line of dashes means that no tag has that RNNP category."
    if unmatched:
        note += (
            " Check before reporting: these DU failures were found by a functional test, but no "
            f"failed test is on record for them, so they are not counted: {', '.join(unmatched)}."
        )
    columns = (
        Column("Barrier element"),
        figure("Tests"),
        figure("Failures"),
        figure("Failure fraction", _fraction),
    )
    return Section(
        "RNNP",
        [Table("RNNP", columns, rows, note)],
        "Full tests in the period, and those that failed or were too slow, in the categories of "
        "the Norwegian regulator's RNNP survey. Partial tests are left out. So are failures found "
        "outside a test, although they count in the failure rates.",
    )


def _fraction(share: float | None) -> str:
    return formats.MISSING if share is None else f"{share:.4f}"


def demands(facts: Facts) -> Section:
    rows = []
    for rate in facts.demand_rates:
        marks = (
            (rate.failed, "Failed on demand"),
            (rate.too_frequent, "Too frequent for low demand"),
            (rate.above_assumed, "Above the assumed rate"),
        )
        remark = "; ".join(text for found, text in marks if found)
        counts = (rate.demands, rate.failed, rate.trips, rate.per_year, rate.assumed_per_year)
        rows.append((rate.sif, rate.name, *counts, marked("warn", remark) if remark else None))
    headings = ("Real demands", "Failed", "Spurious trips", "Demands a year", "Assumed a year")
    columns = (key("SIF"), Column("Name", "name"), *map(figure, headings), Column("Remark"))
    note = "The rate is over the period, or over one year if the period is shorter."
    return Section(
        "Demands and spurious trips in the period", [Table("Demands", columns, rows, note)]
    )


def in_place(bypass: Row, day: date) -> bool:
    return bypass["ended"] is None or bypass["ended"] > day


def overran(bypass: Row, day: date) -> bool:
    """Whether it had been on past its expiry by that day."""
    return min(bypass["ended"] or day, day) > bypass["expires"]


def bypasses(facts: Facts) -> Section:
    rows = []
    for each in facts.bypasses:
        on, late = in_place(each, facts.end), overran(each, facts.end)
        state = "Still on" if on else f"Off {each['ended']}"
        shown = marked("bad" if on else "warn", f"{state}, past expiry") if late else state
        why = f"{each['reason']}\nMeasure: {each['compensating_measure']}"
        rows.append((each["reference"], each["tag"], each["date"], each["expires"], shown, why))
    columns = (
        *map(key, ("Bypass", "Tag", "From", "Allowed until")),
        Column(f"On {facts.end}"),
        Column("Reason and compensating measure"),
    )
    note = "Time in bypass is not in the average PFD."
    return Section("Bypasses in the period", [Table("Bypasses", columns, rows, note)])


def all_records(facts: Facts) -> list[Table]:
    """For the workbook alone: the period's records, and every failure behind the rates."""
    plant = facts.assessed.plant
    counted = [
        {"type": plant.tags[failure.tag].type, **failure._asdict()}
        for failure in sorted(plant.failures, key=lambda failure: failure.date)
    ]
    named = {
        "DU failures since installation": counted,
        "All failure reports": facts.failures,
        "All tests": facts.tests,
        "All demands": facts.demands,
    }
    return [
        Table(name, [Column(each) for each in rows[0]], [list(row.values()) for row in rows])
        for name, rows in named.items()
        if rows
    ]
