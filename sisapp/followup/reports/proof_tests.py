"""The report's sections on the period's tests, and on RNNP, which counts them."""

from collections import Counter, defaultdict
from datetime import date

from calc.followup.schedule import achieved_interval
from sisapp.core import formats
from sisapp.followup.reports.document import (
    FAILURE,
    POPULATION,
    TAG,
    Cell,
    Column,
    Section,
    Table,
    figure,
    key,
)
from sisapp.followup.reports.facts import Facts
from sisapp.followup.reports.rows import ProofTestRow
from sisapp.register.models import DetectionMethod, RnnpCategory

LEAK_TESTED = (RnnpCategory.RISER, RnnpCategory.WING_MASTER)


def tests(facts: Facts) -> Section:
    tables = [_by_population(facts), _failed(facts), _overdue(facts), *_deferred(facts)]
    return Section("Tests in the period", tables)


def _by_population(facts: Facts) -> Table:
    plant = facts.assessed.plant

    def group(name: str, day: date = date.max) -> tuple[str, float]:
        interval = plant.main_tag(name).interval
        return plant.tags[name].type_failing_on(day), interval.test_months if interval else 0

    counts: dict[tuple[str, float], Counter[str]] = defaultdict(Counter)
    days: dict[tuple[str, float], dict[str, list[date]]] = defaultdict(dict)
    for test in facts.tests:
        tag, place = test["tag"], group(test["tag"], test["date"])
        extent = "leak" if test["leak_test"] else test["kind"]
        counts[place].update([extent, *["failed"] * test["failed"]])
        if extent == "full":
            before = facts.tested_before.get(tag)
            days[place].setdefault(tag, [before] if before else []).append(test["date"])
    for due in facts.assessed.due_tests:
        if due.kind == "full":
            states = {"overdue": due.overdue(facts.end), "untested": not due.last}
            counts[group(due.tag)].update(filter(states.get, states))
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
    return Table(
        "Tests by population",
        (POPULATION, *map(figure, headings)),
        rows,
        "A leak test is neither full nor partial, and counts only if it failed. "
        "A gap runs between two full tests of a tag, the later of them in the period. The "
        f"interval in force, overdue and never tested are as of {facts.end}.",
    )


def _failed(facts: Facts) -> Table:
    columns = (
        key("Date"),
        key("Test", "tests-detail"),
        TAG,
        *map(Column, ("Kind", "Result")),
        FAILURE,
        key("Class"),
    )
    rows = []
    for test in facts.tests:
        if test["failed"]:
            what = test["date"], test["reference"], test["tag"], test["kind"].capitalize()
            rows.append((*what, _result(test), test["failure"], test["failure_class"]))
    return Table("Failed tests", columns, rows)


def _overdue(facts: Facts) -> Table:
    columns = (
        TAG,
        *map(Column, ("Population", "Kind")),
        *map(key, ("Last tested", "Due")),
        figure("Days late"),
    )
    tags = facts.assessed.plant.tags
    rows = [
        (t.tag, tags[t.tag].type, t.kind.capitalize(), t.last, t.due, (facts.end - t.due).days)
        for t in facts.assessed.due_tests
        if t.due and t.overdue(facts.end)
    ]
    return Table("Overdue tests", columns, sorted(rows, key=lambda row: (-row[-1], row[0])))


def _deferred(facts: Facts) -> list[Table]:
    """Nothing for a facility that has no deferred test at the period's end."""
    columns = (TAG, Column("Kind"), *map(key, ("Last tested", "Due", "Deferred to")))
    rows = [
        (test.tag, test.kind.capitalize(), test.last, test.due, test.deferred_to)
        for test in sorted(facts.assessed.due_tests, key=lambda test: test.tag)
        if test.deferred_to
    ]
    note = "An approver has accepted each. The figures still use the real gap between tests."
    return [Table("Deferred tests", columns, rows, note)] if rows else []


def _result(test: ProofTestRow) -> str:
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
        if (report["counted_as"], report["found_by_code"]) == ("DU", DetectionMethod.Code.TEST)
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
        applies=bool(in_use),
    )


def _fraction(share: float | None) -> str:
    return formats.MISSING if share is None else f"{share:.4f}"
