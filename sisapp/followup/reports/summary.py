"""The report's first page."""

from collections import defaultdict
from collections.abc import Collection

from calc.engine.inputs import listed
from sisapp.followup.reports.advice import NAMED
from sisapp.followup.reports.document import Column, Section, Table, counted, key
from sisapp.followup.reports.facts import Facts
from sisapp.followup.reports.operation import in_place, overran
from sisapp.followup.reports.sifs import look_in_report
from sisapp.followup.status.states import STATES


def _sifs(facts: Facts, disputed: Collection[str]) -> str:
    by_look = defaultdict(list)
    for status in facts.worst_first:
        by_look[look_in_report(status, disputed)].append(status.sif.number)
    on_target = len(by_look.pop(STATES["met"], []))
    lines = [f"{on_target:,} of {facts.status.counts.sifs:,} on target on {facts.end}."]
    lines += [
        f"{look.words} ({len(sifs):,}): {listed(sifs, NAMED)}." for look, sifs in by_look.items()
    ]
    return "\n".join(lines)


def _equipment(facts: Facts) -> str:
    populations = facts.assessed.populations
    worse = [name for name, held in populations.items() if held.estimate.clearly_above_expected]
    return (
        f"{counted(facts.status.counts.tags, 'tag')} in {counted(len(populations), 'population')}. "
        f"Clearly more DU failures than expected: {listed(worse, NAMED) or 'none'}."
    )


def _follow_up(facts: Facts) -> str:
    sifs = facts.assessed.sifs.values()
    overdue = sum(action["due"] < facts.end for action in facts.actions)
    text = (
        f"{counted(sum(len(sif.doubts) for sif in sifs), 'open doubt')} and "
        f"{sum(len(sif.settled_doubts) for sif in sifs):,} settled. "
        f"{counted(len(facts.actions), 'open action')}, of which {overdue:,} overdue."
    )
    if settled := [
        sif.sif.number for sif in facts.worst_first if sif.settled_doubts and sif.state == "met"
    ]:
        text += f" Without the settlements, {listed(settled, NAMED)} would be unverified."
    edited = {edit["sif"] for edit in facts.improvements}
    if "" in edited:
        text += " A change of the facility's settings, and not the plant, improved some SIFs."
    if improved := sorted(edited - {""}):
        text += f" An edit of the register, and not the plant, improved {listed(improved, NAMED)}."
    return text


def _proposals(shorter: int, longer: int) -> str:
    """From the numbers of populations."""
    lines = [
        f"A {word} test interval is proposed in {counted(number, 'population')}."
        for word, number in (("shorter", shorter), ("longer", longer))
        if number
    ]
    return " ".join(lines) or "No change of a test interval is proposed."


def summary(facts: Facts, disputed: Collection[str]) -> Section:
    counts, end = facts.status.counts, facts.end
    classes = [report["counted_as"] for report in facts.failures]
    natures = [demand["kind"] for demand in facts.demands]
    failed_demands = sum(d["kind"] == "demand" and d["result"] == "fail" for d in facts.demands)
    on = [bypass for bypass in facts.bypasses if in_place(bypass, end)]
    proposals = [population.intervals for population in facts.status.populations]
    shorter = sum(any(proposal.shortens for proposal in own) for own in proposals)
    longer = sum(any(proposal.lengthens for proposal in own) for own in proposals)
    rows = {
        "SIFs": _sifs(facts, disputed),
        "Equipment": _equipment(facts),
        "Failures": f"{counted(len(classes), 'failure report')} in the period, of which "
        f"{classes.count('DU'):,} dangerous undetected (DU), "
        f"{classes.count(''):,} without a class and "
        f"{sum(report['needs_review'] for report in facts.failures):,} not yet reviewed.",
        "Tests": f"{len(facts.tests):,} in the period, of which "
        f"{sum(test['failed'] for test in facts.tests):,} failed or too slow. "
        f"Overdue on {end}: {counts.overdue_tests:,} full and "
        f"{counts.overdue_partial_tests:,} partial. "
        f"{counted(counts.never_tested, 'tag')} with no test on record.",
        "Demands": f"{counted(natures.count('demand'), 'real demand')}, of which "
        f"{failed_demands:,} failed, and {counted(natures.count('spurious'), 'spurious trip')}.",
        "Bypasses": f"{len(facts.bypasses):,} in the period. {len(on):,} in place on {end}, of "
        f"which {sum(overran(bypass, end) for bypass in on):,} past expiry.",
        "Intervals": _proposals(shorter, longer),
        "Follow-up": _follow_up(facts),
    }
    table = Table("Summary", (key("Subject"), Column("Finding")), list(rows.items()))
    return Section("Summary", [table])
