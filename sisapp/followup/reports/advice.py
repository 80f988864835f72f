"""The report's recommendations. Fixed rules draw them from the figures."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from calc.engine.inputs import listed
from sisapp.followup.alerts.services import off_target
from sisapp.followup.reports.document import Cell, Column, Section, Table, counted, key, marked
from sisapp.followup.reports.facts import Facts
from sisapp.followup.reports.intervals import ACT, LOOK, MAY, interval_advice
from sisapp.followup.reports.operation import in_place, overran
from sisapp.followup.status.cautions import demand_cautions, downtime_cautions
from sisapp.followup.status.reasons import reason_of
from sisapp.records.models import Action
from sisapp.records.services.actions import raising_address

NAMED = 20  # How many SIFs a line names before it counts the rest.


class Advice(NamedTuple):
    priority: tuple[str, str]
    subject: str
    text: str
    disputes: Sequence[str] = ()
    """The SIFs that are not on target, or may not be, according to this advice."""


def advice_on(facts: Facts) -> list[Advice]:
    """Most urgent first."""
    general = (Advice(*line) for line in (*_on_populations(facts), *_on_operation(facts)))
    advice = [*_on_states(facts), *_on_service(facts), *general]
    return sorted(advice, key=lambda line: (ACT, LOOK, MAY).index(line.priority))


def disputed(facts: Facts, advice: Sequence[Advice]) -> set[str]:
    """The SIFs whose figures meet their targets, although a recommendation questions that."""
    sifs = facts.assessed.sifs
    named = {number for line in advice for number in line.disputes if number in sifs}
    return {number for number in named if sifs[number].state == "met"}


def recommendations(facts: Facts, advice: Sequence[Advice], reference: str) -> Section:
    """An issued report, which has a `reference`, offers to raise an action from each."""
    columns = [key("No."), key("Priority"), Column("Subject", "subject"), Column("Recommendation")]
    rows: list[list[object]] = []
    for number, line in enumerate(advice, 1):
        one_sif = line.subject in facts.assessed.sifs
        subject = Cell(line.subject, line.subject, route="sifs-detail" if one_sif else "")
        rows.append([number, marked(*line.priority), subject, line.text])
        if reference:
            address = raising_address(
                facts.facility,
                Action.Origin.RECOMMENDATION,
                f"{line.subject}: {line.text}",
                origin_reference=reference,
                sif=line.subject if one_sif else "",
            )
            rows[-1].append(Cell(None, "Raise", address=address))
    columns += [Column("Action", "screen")] if reference else []
    return Section(
        "Recommendations",
        [Table("Recommendations", columns, rows, empty="The figures call for no action.")],
        f"Fixed rules draw these from the figures of {facts.end}. No test interval changes until "
        "a revision is approved.",
    )


def _on_states(facts: Facts) -> Iterator[Advice]:
    functions, alike, on_paper = facts.assessed.functions, defaultdict(list), []
    for status in facts.worst_first:
        if why := off_target(status, functions):
            remedy = reason_of(status, functions).remedy
            alike[f"{why} {remedy[:1].upper()}{remedy[1:]}." if remedy else why].append(
                status.sif.number
            )
        elif status.met_on_paper:
            on_paper.append(status.sif.number)
    for finding, sifs in alike.items():
        yield Advice(ACT, listed(sifs, NAMED), f"{'Each' if sifs[1:] else 'It'} {finding}", sifs)
    if on_paper:
        text = (
            "The target is met only on paper, because tests that are due are not on record. "
            "Record the tests, or confirm that they were done."
        )
        yield Advice(LOOK, listed(on_paper, NAMED), text)


def _on_service(facts: Facts) -> Iterator[Advice]:
    """What the period's demands, bypasses and repairs say. A doubt already says some of it."""
    sifs = facts.assessed.sifs
    cautions = [(r.sif, demand_cautions(r, sifs.get(r.sif))) for r in facts.demand_rates]
    cautions += [(number, downtime_cautions(status)) for number, status in sifs.items()]
    said = set()
    for number, own in cautions:
        for caution in own:
            said.add(number)
            yield Advice(ACT if caution.urgent else LOOK, number, str(caution), [number])
    for number, status in sifs.items():
        if status.state == "met" and status.disputed and number not in said:
            text = (
                "Its demands, counted over more than this period, are more than its target "
                "assumes. Check its SIL target."
            )
            yield Advice(LOOK, number, text, [number])


def _on_populations(facts: Facts) -> Iterator[tuple[tuple[str, str], str, str]]:
    for name, population in facts.assessed.populations.items():
        if (estimate := population.estimate).clearly_above_expected:
            seen = counted(estimate.du_failures, "DU failure")
            expected = f"{estimate.expected_failures:,.2f}"
            finding = f"It has had {seen}, where its design rate expects {expected}."
            yield LOOK, name, f"{finding} Find the causes."
        for priority, text in interval_advice(facts, population):
            yield priority, name, text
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


def _on_operation(facts: Facts) -> Iterator[tuple[tuple[str, str], str, str]]:
    counts, end = facts.status.counts, facts.end
    for bypass in facts.bypasses:
        if in_place(bypass, end) and overran(bypass, end):
            expired = f"Bypass {bypass['reference']} expired on {bypass['expires']}."
            yield ACT, bypass["tag"], f"{expired} Take it off, or assess it again."
        elif in_place(bypass, end) and facts.facility.bypass_permits and not bypass["approved_by"]:
            lacking = f"Bypass {bypass['reference']} has no permit."
            yield ACT, bypass["tag"], f"{lacking} Take it off, or have an approver permit it."
    tags = facts.assessed.plant.tags.values()
    if down := sorted(tag.name for tag in tags if tag.unrepaired and tag.in_service_on(end)):
        yield ACT, "Repairs", f"Repair the tags that have failed: {listed(down, 10)}."
    if late := counts.overdue_tests + counts.overdue_partial_tests:
        why = "A delay is in the figures only if it makes the interval over 10 % longer."
        yield ACT, "Tests", f"Carry out {counted(late, 'overdue test')}. {why}"
    if untested := counts.never_tested:
        why = "Where none was done, failures are still hidden and the rates are too low."
        yield LOOK, "Tests", f"No test is on record for {counted(untested, 'tag')}. {why}"
    if gap := facts.record_gap:
        yield LOOK, "Records", str(gap)
    if left_out := facts.left_out:
        first = facts.assessed.plant.settings.records_from
        text = f"The rates leave out {counted(len(left_out), 'DU failure')} from before {first}."
        yield LOOK, "Records", f"{text} Check that the records before that day are incomplete."
    if overdue := [action["reference"] for action in facts.actions if action["due"] < end]:
        yield ACT, "Actions", f"Complete the actions that are overdue: {listed(overdue, 10)}."
    if facts.unreviewed:
        reports = f"{counted(facts.unreviewed, 'failure report')} of this and earlier periods"
        yield LOOK, "Review", f"Review {reports}. A changed class can move the rates."
