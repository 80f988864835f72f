"""The report's sections on the SIFs, the populations and their intervals."""

import math
from collections.abc import Iterator
from datetime import date

from calc.engine.inputs import listed
from calc.followup import SifStatus, View
from calc.followup.intervals import INTERVAL_METHODS
from sisapp.core import formats
from sisapp.core.formats import scientific
from sisapp.followup.periods.services import Chain
from sisapp.followup.reports.document import Cell, Column, Section, Table, figure, key, marked
from sisapp.followup.reports.facts import Facts
from sisapp.followup.revisions.shapes import words
from sisapp.followup.status.states import STATES

TOO_FREQUENT = "It is demanded more than once a year, which is not low demand."


def worst_first(facts: Facts) -> list[SifStatus]:
    order = list(STATES)
    return sorted(facts.assessed.sifs.values(), key=lambda s: (order.index(s.state), s.sif.number))


def _figure(view: View) -> Cell:
    over = view.value is not None and not view.met
    return Cell(view.value, scientific(view.value, view.limit), "over" if over else "")


def _remarks(facts: Facts, each: SifStatus, too_frequent: set[str]) -> Iterator[str]:
    if each.sif.high_demand:
        yield "High demand: its limit and figures are PFH, per hour."
    if each.sif.number in too_frequent:
        yield TOO_FREQUENT
    if each.current.method not in (facts.facility.method, ""):
        yield f"Calculated with {each.current.method}."
    yield from each.warnings
    if each.down:
        yield f"Bypassed or unrepaired on {facts.end}: {listed(list(each.down))}."


def sifs(facts: Facts) -> Section:
    rows = [
        (
            each.sif.number,
            facts.sif_names[each.sif.number] + (" (PFH)" if each.sif.high_demand else ""),
            each.sif.sil_target,
            each.achieved.sil or None,
            each.sif.limit,
            *map(_figure, (each.design, each.current, each.proposed)),
            each.confidence and each.confidence.probability_met,
            marked(STATES[each.state].tone, STATES[each.state].brief),
        )
        for each in worst_first(facts)
    ]
    columns = (
        key("SIF"),
        Column("Name", "name"),
        *map(figure, ("SIL target", "SIL achieved")),
        *(figure(name, scientific) for name in ("Limit", "Design", "Current", "Proposed")),
        figure("Chance met", formats.percent),
        key("Status"),
    )
    note = (
        "Figures are the average probability of failure on demand (PFD), unless marked PFH. One "
        "with * is not under its limit. The status goes by the mean rates, so a SIF near its limit "
        "can miss it and still have a better than even chance of meeting it. SIL achieved rests "
        "only on the checks that have data: see Methods."
    )
    too_frequent = {rate.sif for rate in facts.demand_rates if rate.too_frequent}
    remarks = [
        (each.sif.number, text)
        for each in worst_first(facts)
        if (text := " ".join(_remarks(facts, each, too_frequent)))
    ]
    tables = [Table("SIFs", columns, rows, note, "No SIF was followed up.")]
    if remarks:
        tables.append(Table("Remarks on SIFs", (key("SIF"), Column("Remark")), remarks))
    return Section(
        "Safety instrumented functions",
        tables,
        f"As of {facts.end}, with those off target first. Design has the design rates and "
        "intervals, current the rates in use and the intervals in force, and proposed the rates "
        "in use and every proposed interval of the next section.",
    )


def populations(facts: Facts) -> Section:
    experience, proposals = [], []
    for name, population in facts.assessed.populations.items():
        found = population.estimate
        tone = "over" if found.clearly_above_expected else ""
        experience.append(
            (
                name,
                population.tags_installed,
                found.service_hours,
                Cell(found.du_failures, str(found.du_failures), tone),
                found.expected_failures,
                found.sufficient,
                found.lambda_design,
                found.lambda_updated,
                found.lambda_in_use,
                found.lambda_70,
            )
        )
        for each in population.proposals:
            proposals.append(
                (
                    name,
                    len(each.tags),
                    each.design_months,
                    each.in_force_months,
                    each.limit_hours if math.isfinite(each.limit_hours) else None,
                    each.proposed_months,
                    INTERVAL_METHODS[each.method],
                    each.methods[each.method].choice.rule,
                )
            )
    rates = ("Design λ0", "Updated", "In use", "λ70")
    tables = [
        Table(
            "Failure rates",
            (
                Column("Population"),
                *map(figure, ("Tags", "Service time (h)", "DU failures")),
                figure("Expected", "{:,.2f}".format),
                Column("Sufficient"),
                *(figure(name, scientific) for name in rates),
            ),
            experience,
            "Rates are per hour. A count in bold with * is clearly above the expected: at the "
            "design rate, the chance of as many is under 5 %.",
        ),
        Table(
            "Test intervals",
            (
                Column("Population", "subject"),
                *map(figure, ("Tags", "Design (months)", "In force (months)", "Limit (h)")),
                figure("Proposed (months)"),
                Column("Method"),
                Column("Rule"),
            ),
            proposals,
            "A month is 730 h. Auxiliary tags are tested with their parents and have no line.",
        ),
    ]
    if closed := [chain for chain in facts.chains if len(chain.links) > 1]:
        tables.append(_periods(closed, facts.end))
    return Section(
        "Populations",
        tables,
        f"A population is all the tags of one type. Its service time and failures run from "
        f"installation to {facts.end}, so they include the time before this report's period. The "
        "workbook lists every failure that is counted.",
    )


def _periods(chains: list[Chain], last_day: date) -> Table:
    columns = (
        Column("Population"),
        key("Up to"),
        figure("Prior rate", scientific),
        *map(figure, ("Prior weight a", "Service time (h)", "DU failures")),
        figure("Updated", scientific),
        Column("Status"),
    )
    rows = [
        (
            chain.type,
            link.period.end or last_day,
            link.period.lambda_prior,
            link.period.prior.shape,
            link.period.service_hours,
            link.period.du_failures,
            link.period.lambda_updated,
            f"Changed since closing: {', '.join(link.changes)}"
            if link.changes
            else "Closed"
            if link.period.end
            else "Open",
        )
        for chain in chains
        for link in chain.links
    ]
    return Table("Observation periods", columns, rows)


def revisions(facts: Facts) -> Section:
    rows = []
    for each in facts.revisions:
        changes = [
            f"{change['type']} ({len(change['tags']):,}): {words(change['before'])} to "
            f"{words(change['after'])}."
            for change in each["changes"]
        ]
        approved = each["state"] == "approved"
        if approved and each["past_limit"]:
            sifs = listed(each["past_limit"])
            changes.append(f"Accepted with {sifs} past the limit: {each['decision_note']}")
        state = (
            f"{each['state'].capitalize()} by {each['decided_by']}"
            if each["decided_by"]
            else "Awaits approval"
        )
        text = "\n".join([each["title"], *changes])
        rows.append(
            (
                each["reference"],
                text,
                each["author"],
                state,
                each["effective"] if approved else None,
            )
        )
    columns = (
        key("Revision"),
        Column("Change (tags)"),
        Column("Raised by"),
        Column("Decision"),
        key("In force from"),
    )
    return Section(
        "Interval revisions",
        [Table("Interval revisions", columns, rows)],
        f"From {facts.start} until this report was made. One that takes effect after {facts.end} "
        "is in none of its figures.",
    )
