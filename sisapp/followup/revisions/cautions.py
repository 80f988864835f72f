"""What an approver should weigh before accepting longer test intervals."""

from collections.abc import Collection, Iterator, Mapping

from calc.engine.inputs import listed
from calc.followup import Functions, Interval, Plant
from calc.followup.holds import HOLDS
from calc.followup.operated import evidence_of, tags_without_record
from calc.followup.plant import lengthens
from sisapp.core import formats
from sisapp.followup.models import FacilityStatus
from sisapp.followup.revisions.shapes import HELD, Caution
from sisapp.followup.status.shapes import Population
from sisapp.records.models import FailureReport
from sisapp.records.models.replacements import in_population


def beyond_experience(
    population: Population, plant: Plant, longer: Mapping[str, Interval]
) -> Iterator[Caution]:
    """Where the longer intervals go beyond what a population's experience supports."""

    def caution(code: str, text: str, *about: object) -> Caution:
        return Caution(code, [population.type, *map(str, about)], f"{population.type}: {text}")

    for proposal in population.intervals:
        if not (tags := sorted(longer.keys() & proposal.tags)):
            continue
        months, offer = proposal.proposed_months, proposal.partial_option
        if not population.sufficient:
            text = "experience is not yet sufficient to lengthen the interval."
            yield caution("insufficient_experience", text)
        elif any(
            lengthens(old.every(months), longer[name])
            and (not offer or lengthens(offer.interval, longer[name]))
            for name in tags
            if (old := plant.tags[name].interval)
        ):
            text = f"tests would be rarer than the proposed {formats.months(months)}."
            yield caution("beyond_proposal", text, float(months))
        if any(longer[name].test_months > 2 * proposal.in_force_months for name in tags):
            yield caution("more_than_doubled", "the interval would more than double.")
        if proposal.locked:
            text = f"an engineer has locked the interval of {listed(tags)}."
            yield caution("interval_locked", text, *tags)
        for place, note in enumerate(proposal.notes):
            yield caution("proposal_note", note, place)


def against_checklist(
    status: FacilityStatus, plant: Plant, types: set[str], longer: Mapping[str, Interval]
) -> Iterator[Caution]:
    """What the records say against the points that the author ticks."""
    reports = FailureReport.objects.filter(facility=status.facility, voided=False, counted_as="")
    if count := reports.filter(
        in_population(*status.facility.equipmenttype_set.filter(type__in=types))
    ).count():
        text = f"Failure reports on this equipment that have no class, and may be DU: {count}."
        yield Caution("unclassed_reports", [str(count)], text)
    for code, patterns, what in (
        ("repeat_failures", status.repeat_failures, "Repeated failures"),
        ("common_cause", status.common_causes, "A possible common cause"),
    ):
        flagged = {tag for pattern in patterns for tag in pattern.tags} & plant.tags.keys()
        if tags := sorted(tag for tag in flagged if plant.main_tag(tag).name in longer):
            yield Caution(code, tags, f"{what} on {listed(tags)}.")


def on_evidence(
    functions: Functions, rarer: Collection[str], rescheduled: Collection[str]
) -> Iterator[Caution]:
    """What the tests and failures on record say of tags that would be tested less or otherwise."""
    plant = functions.plant
    holds = functions.holds if rarer else {}
    for code, why in HOLDS.items():
        if tags := sorted(n for n in rarer if code in holds.get(plant.main_tag(n).name, ())):
            named = f"each of {listed(tags)}" if tags[1:] else tags[0]
            text = f"sisapp would not lengthen the interval of {named}, because {why}."
            yield Caution(HELD, [code, *tags], text)
    if late := sorted(name for name in rescheduled if name in functions.late):
        text = f"The figures assume tests on time, but those of {listed(late)} run late."
        yield Caution("assumes_on_time", late, text)
    # Given any tags, `evidence_of` says whether the facility has recorded or confirmed its tests.
    if rarer and evidence_of(plant, sorted(rarer)) == "assumed":
        unrecorded = set(tags_without_record(plant, rarer))
        types = {plant.tags[name].type for name in rarer}
        assumed = {name for name, rate in functions.estimates.items() if rate.assumed_hours} & types
        if types := assumed | {plant.tags[name].type for name in unrecorded}:
            text = (
                f"This rests on assumed evidence: some tests of {listed(sorted(types))} are not "
                "on record, and nobody has confirmed that they were done."
            )
            yield Caution("assumed_evidence", sorted(types), text)
