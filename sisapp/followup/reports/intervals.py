"""The report's recommendations on a population's test intervals."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from calc.engine.inputs import listed
from calc.followup.intervals import choose
from calc.followup.proposals import PartialOption, Proposal
from calc.followup.status import Population
from calc.workbench.blocks import main_tags
from sisapp.core import formats
from sisapp.followup.reports.document import counted
from sisapp.followup.reports.facts import Facts
from sisapp.followup.revisions.shapes import words
from sisapp.followup.status.shapes.populations import months_within

Priority = tuple[str, str]
ACT, LOOK, MAY = ("bad", "Act"), ("warn", "Look into"), ("info", "Consider")
BEYOND_TESTING = (
    "Even the shortest allowed test interval is too long for this failure rate. Find the cause of "
    "the failures, or change the equipment."
)


def interval_advice(facts: Facts, population: Population) -> Iterator[tuple[Priority, str]]:
    """One line for each change, although proposals with other limits or holds may share it."""
    proposals, allowed = population.proposals, facts.assessed.plant.settings.allowed_months
    if any(proposal.methods[proposal.method].choice.beyond_testing for proposal in proposals):
        yield ACT, BEYOND_TESTING
    changes = defaultdict(list)
    for proposal in proposals:
        now = proposal.in_force_months
        if proposal.proposed_months != now:
            changes[now, proposal.proposed_months].append(proposal)
        elif proposal.locked:
            unlocked = choose(proposal.limit_hours, now, population.estimate, allowed).months
            if unlocked < now:
                text = (
                    f"The interval of {_named(proposal.tags)} is locked at {formats.months(now)}, "
                    f"but the failure rate calls for {formats.months(unlocked)}. Check whether "
                    "the reason for the lock still holds."
                )
                yield LOOK, text
    for (now, proposed), alike in changes.items():
        yield MAY if proposed > now else ACT, " ".join(_change(facts, alike))


def _named(tags: Sequence[str]) -> str:
    return counted(len(tags), "tag") if tags[3:] else listed(sorted(tags))


def _change(facts: Facts, alike: Sequence[Proposal]) -> Iterator[str]:
    """The sentences on proposals that all go from one interval to one other."""
    now, proposed = alike[0].in_force_months, alike[0].proposed_months
    tags = [tag for proposal in alike for tag in proposal.tags]
    span = f"from {formats.number(now)} to {formats.months(proposed)}"
    if proposed > now:
        yield f"The interval of {_named(tags)} may go {span}."
    else:
        longest = months_within(min(proposal.limit_hours for proposal in alike))
        yield f"Shorten the interval of {_named(tags)} {span}."
        yield f"The failure rate allows at most {formats.months(longest)}."
    if harmed := sorted({sif for p in alike for sif in (*p.breaks, *p.worsens)}):
        yield f"Leave out the tags of {listed(harmed)}, which would not meet the limit."
    if together := sorted({sif for proposal in alike for sif in proposal.breaks_together}):
        yield f"With the other proposals it takes {listed(together)} past the limit."
    options = (proposal.partial_option for proposal in alike)
    if option := next((option for option in options if option and _is_safe(facts, option)), None):
        yield (
            f"Another way, for {_named(option.tags)} without partial tests, is a full test every "
            f"{words(option.interval)}."
        )
    yield from dict.fromkeys(note for proposal in alike for note in proposal.notes)
    yield from _revisions(facts, set(tags), proposed)


def _is_safe(facts: Facts, option: PartialOption) -> bool:
    """Whether partial tests harm no SIF, and every SIF that the proposals restore stays met."""
    if option.breaks:
        return False
    functions, tags = facts.assessed.functions, set(option.tags)
    scenario = functions.proposed.changed(intervals=dict.fromkeys(tags, option.interval))
    return all(
        functions.evaluate(status.sif, scenario).met
        for status in facts.assessed.sifs.values()
        if status.proposed.met and not tags.isdisjoint(main_tags(functions.plant, status.sif.tags))
    )


def _revisions(facts: Facts, tags: set[str], proposed: float) -> Iterator[str]:
    """What the revisions that are not yet in force do to these tags. It may be too little."""
    for revision in facts.revisions:
        if revision["state"] == "waiting":
            when = "awaits approval"
        elif revision["state"] == "approved" and (revision["effective"] or facts.end) > facts.end:
            when = f"takes effect on {revision['effective']}"
        else:
            continue
        for change in revision["changes"]:
            if own := sorted(tags.intersection(change["tags"])):
                longer = (change["after"][0] or 0) > proposed
                yield (
                    f"Revision {revision['reference']}, which {when}, gives {_named(own)} an "
                    f"interval of {words(change['after'])}."
                    + (" That is longer than this report proposes." if longer else "")
                )
