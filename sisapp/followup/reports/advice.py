"""The report's summary and recommendations. Fixed rules draw them from the figures."""

from collections import defaultdict
from collections.abc import Iterator

from calc.engine.inputs import listed
from calc.followup import SifStatus
from calc.followup.proposals import Proposal
from sisapp.core import formats
from sisapp.followup.alerts.services import off_target
from sisapp.followup.reports.analysis import TOO_FREQUENT, worst_first
from sisapp.followup.reports.document import Column, Section, Table, key, marked
from sisapp.followup.reports.facts import Facts
from sisapp.followup.reports.operation import in_place, overran
from sisapp.followup.reports.rows import RevisionRow
from sisapp.followup.revisions.shapes import words
from sisapp.followup.status.states import STATES

ACT, LOOK, MAY = ("bad", "Act"), ("warn", "Look into"), ("info", "Consider")
Advice = tuple[tuple[str, str], str, str]
SUBSYSTEMS = {
    "sensor": "The sensors take",
    "logic": "The logic takes",
    "final": "The final elements take",
}


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def summary(facts: Facts) -> Table:
    counts, end = facts.status.counts, facts.end
    off: dict[str, list[str]] = defaultdict(list)
    for each in worst_first(facts):
        if each.state != "met":
            off[STATES[each.state].words].append(each.sif.number)
    named = [f"{state} ({len(sifs):,}): {listed(sifs, 20)}." for state, sifs in off.items()]
    classes = [report["counted_as"] for report in facts.failures]
    kinds = [demand["kind"] for demand in facts.demands]
    failed_demands = sum(d["kind"] == "demand" and d["result"] == "fail" for d in facts.demands)
    on = [bypass for bypass in facts.bypasses if in_place(bypass, end)]
    rows = {
        "SIFs": "\n".join([f"{counts.met:,} of {counts.sifs:,} on target on {end}.", *named]),
        "Equipment": f"{_count(counts.tags, 'tag')} in "
        f"{_count(len(facts.assessed.populations), 'population')}, of which "
        f"{counts.populations_above_expected} clearly above the expected number of failures.",
        "Failures": f"{_count(len(classes), 'report')} in the period, of which "
        f"{classes.count('DU'):,} dangerous undetected (DU), "
        f"{classes.count(''):,} with no class and "
        f"{sum(report['needs_review'] for report in facts.failures):,} not yet reviewed.",
        "Tests": f"{len(facts.tests):,} in the period, of which "
        f"{sum(test['failed'] for test in facts.tests):,} failed or too slow. "
        f"{_count(counts.overdue_tests, 'full test')} overdue at its end, and "
        f"{_count(counts.never_tested, 'tag')} with no test on record.",
        "Demands": f"{_count(kinds.count('demand'), 'real demand')}, of which {failed_demands:,} "
        f"failed, and {_count(kinds.count('spurious'), 'spurious trip')}.",
        "Bypasses": f"{len(facts.bypasses):,} in the period. {len(on):,} still on at its end, of "
        f"which {sum(overran(bypass, end) for bypass in on):,} past expiry.",
        "Intervals": f"{counts.shorter_proposals} proposed shorter and "
        f"{counts.longer_proposals} longer.",
    }
    return Table("Summary", (key("Subject"), Column("Finding")), list(rows.items()))


def recommendations(facts: Facts) -> Section:
    found = [*_on_sifs(facts), *_on_populations(facts), *_on_operation(facts)]
    found.sort(key=lambda advice: (ACT, LOOK, MAY).index(advice[0]))
    rows = [(n, marked(*weight), *rest) for n, (weight, *rest) in enumerate(found, 1)]
    columns = (key("No."), key("Priority"), Column("Subject", "subject"), Column("Recommendation"))
    return Section(
        "Recommendations",
        [Table("Recommendations", columns, rows, empty="The figures call for no action.")],
        f"Drawn by fixed rules from the figures of {facts.end}. No interval changes until a "
        "revision is approved.",
    )


def _on_sifs(facts: Facts) -> Iterator[Advice]:
    alike = defaultdict(list)
    for each in worst_first(facts):
        if why := off_target(each, facts.assessed.functions):
            alike[" ".join([why, *_remedy(facts, each)])].append(each.sif.number)
    for finding, sifs in alike.items():
        yield ACT, listed(sifs, 20), f"{'Each' if sifs[1:] else 'It'} {finding}"
    for rate in facts.demand_rates:
        if rate.failed:
            yield ACT, rate.sif, f"It failed on {_count(rate.failed, 'demand')}. Find the cause."
        if rate.too_frequent:
            yield ACT, rate.sif, f"{TOO_FREQUENT} Remove the cause, or judge it by PFH."
        elif rate.above_assumed:
            yield LOOK, rate.sif, "It is demanded clearly more than assumed. Check its SIL target."


def _remedy(facts: Facts, each: SifStatus) -> Iterator[str]:
    if each.state != "missed":
        return
    largest = max(facts.assessed.functions.budgets(each.sif), key=lambda part: part.value)
    yield f"{SUBSYSTEMS[largest.name]} {formats.percent(largest.share_of_limit)} of the limit."
    if not each.design.met:
        yield "It misses with the design figures too."
    if each.proposed.met:
        yield "The proposed intervals would restore it."
    else:
        yield "The proposed intervals would not restore it: it needs more testing or a new design."


def _on_populations(facts: Facts) -> Iterator[Advice]:
    for name, population in facts.assessed.populations.items():
        if (found := population.estimate).clearly_above_expected:
            yield (
                LOOK,
                name,
                (
                    f"{_count(found.du_failures, 'DU failure')} since installation, against "
                    f"{formats.number(found.expected_failures)} expected. Find the causes."
                ),
            )
        for proposal in population.proposals:
            beyond = proposal.methods[proposal.method].choice.beyond_testing
            if beyond:
                yield ACT, name, "No listed interval is short enough. Testing cannot repair this."
            if proposal.proposed_months != proposal.in_force_months:
                longer = proposal.proposed_months > proposal.in_force_months
                yield MAY if longer else ACT, name, " ".join(_change(facts, proposal, longer))
    for flags, finding in (
        (
            facts.assessed.repeat_failures,
            "Repeated DU failures ({}). Look for a systematic cause: more tests will not cure it.",
        ),
        (
            facts.assessed.common_causes,
            "DU failures of one mode within one test interval ({}). Look for a common cause.",
        ),
    ):
        for flag in flags:
            if flag.failures[-1].date >= facts.start:
                references = listed([failure.reference for failure in flag.failures])
                yield LOOK, flag.type if flag.tags[1:] else flag.tags[0], finding.format(references)


def _change(facts: Facts, proposal: Proposal, longer: bool) -> Iterator[str]:
    tags, now = _count(len(proposal.tags), "tag"), formats.number(proposal.in_force_months)
    span = f"from {now} to {formats.months(proposal.proposed_months)}"
    yield (
        f"The interval of {tags} may go {span}."
        if longer
        else f"Shorten the interval of {tags} {span}."
    )
    if harmed := sorted({*proposal.breaks, *proposal.worsens}):
        yield f"Leave out the tags of {listed(harmed)}, which would not meet the limit."
    if proposal.breaks_together:
        together = listed(list(proposal.breaks_together))
        yield f"With the other proposals it takes {together} past the limit."
    if option := proposal.partial_option:
        plain = _count(len(option.tags), "tag")
        yield f"An alternative for the {plain} without partial tests is {words(option.interval)}."
        if option.breaks:
            yield f"With that, {listed(list(option.breaks))} would not meet the limit."
    yield from proposal.notes
    if answers := [
        each["reference"] for each in facts.revisions if _answers(facts, each, proposal)
    ]:
        yield f"See revision {listed(answers)}."


def _answers(facts: Facts, revision: RevisionRow, proposal: Proposal) -> bool:
    later = revision["state"] == "approved" and (revision["effective"] or facts.end) > facts.end
    tags = (tag for change in revision["changes"] for tag in change["tags"])
    return (later or revision["state"] == "waiting") and not set(proposal.tags).isdisjoint(tags)


def _on_operation(facts: Facts) -> Iterator[Advice]:
    counts, end = facts.status.counts, facts.end
    for bypass in facts.bypasses:
        if in_place(bypass, end) and overran(bypass, end):
            expired = f"Bypass {bypass['reference']} expired on {bypass['expires']}."
            yield ACT, bypass["tag"], f"{expired} Take it off, or assess it again."
    tags = facts.assessed.plant.tags.values()
    if down := sorted(tag.name for tag in tags if tag.unrepaired and tag.in_service_on(end)):
        yield ACT, "Repairs", f"Repair {listed(down, 10)}, still failed on {end}."
    if late := counts.overdue_tests + counts.overdue_partial_tests:
        why = "The figures assume that every interval is kept."
        yield ACT, "Tests", f"Carry out {_count(late, 'overdue test')}. {why}"
    if untested := counts.never_tested:
        why = "Where none was done, failures are still hidden and the rates are too low."
        yield LOOK, "Tests", f"No test is on record for {_count(untested, 'tag')}. {why}"
    if facts.unreviewed:
        reports = f"{_count(facts.unreviewed, 'failure report')} of this and earlier periods"
        yield LOOK, "Review", f"Review {reports}. A changed class can move the rates."
