"""The report's section on the populations, their intervals and their observation periods."""

import math
from datetime import date

from calc.engine.inputs import listed
from calc.followup.holds import HOLDS
from calc.followup.intervals import INTERVAL_METHODS
from calc.followup.proposals import Proposal
from sisapp.core.formats import scientific
from sisapp.followup.periods.services import Chain
from sisapp.followup.reports.document import (
    FAILURE,
    POPULATION,
    TAG,
    Bar,
    Cell,
    Chart,
    Column,
    Section,
    Table,
    figure,
    key,
)
from sisapp.followup.reports.facts import Facts
from sisapp.followup.status.shapes.populations import months_within

BARS = 16
LEFT_OUT_PRINTED = 40  # About one page. The workbook has all.


def _chart(facts: Facts) -> Chart:
    worst = sorted(facts.status.populations, key=lambda population: -population.times_design)
    bars = [
        Bar(
            p.type,
            [("above" if p.above_design else "final", p.times_design)],
            f"{p.times_design:.2f}×",
        )
        for p in worst[:BARS]
    ]
    return Chart("The rate in use as a multiple of the design rate", bars, "Design rate")


def _rule(proposal: Proposal) -> str:
    """The rule, after the names of the tags if only those may not be lengthened."""
    rule = proposal.methods[proposal.method].choice.rule
    if proposal.held not in HOLDS:
        return rule
    return f"{listed(list(proposal.tags), 3)}: {rule}"


def populations(facts: Facts) -> Section:
    experience, proposals = [], []
    for name, population in facts.assessed.populations.items():
        estimate = population.estimate
        tone = "over" if estimate.clearly_above_expected else ""
        experience.append(
            (
                name,
                population.tags_installed,
                estimate.service_hours,
                estimate.examined_hours,
                estimate.assumed_hours,
                Cell(estimate.du_failures, str(estimate.du_failures), tone),
                estimate.expected_failures,
                estimate.sufficient,
                estimate.lambda_design,
                estimate.lambda_updated,
                estimate.lambda_in_use,
                estimate.lambda_70,
            )
        )
        for proposal in population.proposals:
            limit = proposal.limit_hours if math.isfinite(proposal.limit_hours) else None
            proposals.append(
                (
                    name,
                    len(proposal.tags),
                    proposal.design_months,
                    proposal.in_force_months,
                    limit,
                    months_within(limit),
                    proposal.proposed_months,
                    INTERVAL_METHODS[proposal.method],
                    _rule(proposal),
                )
            )
    rates = ("Design λ0", "Updated", "In use", "λ70")
    tables = [
        Table(
            "Failure rates",
            (
                POPULATION,
                *map(
                    figure,
                    (
                        "Tags",
                        "Service time (h)",
                        "Examined (h)",
                        "Of which assumed (h)",
                        "DU failures",
                    ),
                ),
                figure("Expected", "{:,.2f}".format),
                Column("Sufficient"),
                *(figure(name, scientific) for name in rates),
            ),
            experience,
            "Rates are per hour, and rest on examined time. Assumed time has no test on record. "
            "Sufficient means that the design rate expects more than one DU failure in the "
            "examined time. λ70 is the updated rate's 70 % upper bound. A count with * is clearly "
            "worse than design: at the design rate, the chance of that many failures or more is "
            "under 5 %.",
        ),
        Table(
            "Test intervals",
            (
                POPULATION,
                *map(figure, ("Tags", "Design (months)", "In force (months)", "Longest (h)")),
                *map(figure, ("Longest (months)", "Proposed (months)")),
                Column("Method"),
                Column("Rule", "name"),
            ),
            proposals,
            "Longest is the longest interval that the method allows. A month is 730 h. "
            "Auxiliary tags are tested with their parents, so they are not listed.",
        ),
    ]
    if facts.left_out:
        tables.append(_left_out(facts))
    if closed := [chain for chain in facts.chains if len(chain.links) > 1]:
        tables.append(_periods(closed, facts.end))
    return Section(
        "Populations",
        tables,
        "A population is all the tags of one type. Its time and failures run from "
        f"{facts.assessed.plant.settings.records_from or 'installation'} to {facts.end}, "
        "and not only over this report's period. The workbook lists every failure that is counted.",
        _chart(facts),
    )


def _left_out(facts: Facts) -> Table:
    plant = facts.assessed.plant
    return Table(
        "DU failures that do not count",
        (key("Date"), FAILURE, TAG, POPULATION),
        [
            (f.date, f.reference, f.tag, plant.tags[f.tag].type_failing_on(f.date))
            for f in facts.left_out
        ],
        f"These are from before {plant.settings.records_from}, the day from which the facility's "
        "records are set to be complete. The service time before that day does not count either.",
        most=LEFT_OUT_PRINTED,
    )


def _periods(chains: list[Chain], last_day: date) -> Table:
    columns = (
        POPULATION,
        key("Up to"),
        figure("Prior rate", scientific),
        *map(figure, ("Prior weight a", "Examined (h)", "DU failures")),
        figure("Updated", scientific),
        Column("Status"),
    )
    rows = [
        (
            chain.type,
            link.period.end or last_day,
            link.period.lambda_prior,
            link.period.prior.shape,
            link.period.examined_hours,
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
