"""What one failure report changes: today's figures without it and with it."""

from dataclasses import dataclass
from datetime import date

from django.db.models import F, Q

from calc.followup import Functions, View
from calc.followup.comparison import Side, compare
from calc.followup.proposals import Proposal, Proposer
from calc.followup.rates import Estimate, estimated_again
from sisapp.followup.status.loading import followed_sifs
from sisapp.followup.status.services import current_status, functions_for
from sisapp.records.models import FailureReport
from sisapp.register.models import Sif, Tag


@dataclass(frozen=True, slots=True)
class SifEffect:
    sif: Sif
    has_tag: bool  # the failed tag itself, and not only others of its population
    without: View
    now: View
    lost: bool


@dataclass(frozen=True, slots=True)
class Effect:
    """For a report that does not count as DU, both sides are the same."""

    without: Estimate
    now: Estimate
    proposal_without: Proposal | None  # for its tag; an auxiliary or removed tag has none
    proposal_now: Proposal | None
    sifs: list[SifEffect]  # that use its population; those that it breaks come first
    sif_count: int


def effect_of(report: FailureReport, most: int) -> Effect:
    """For every SIF past its limit, the `most` nearest it, and as many that hold the tag."""
    status = current_status(report.facility)
    population, tag = report.unit_type, str(report.tag)
    followed = followed_sifs(report.facility, status.as_of)
    tags = (population.tags if report.is_du else Tag.objects.filter(pk=report.tag_id)).order_by()
    # Read apart: as a subquery it takes PostgreSQL minutes until it has analysed a new import.
    chosen = followed.filter(pk__in=set(tags.values_list("sifs", flat=True)) - {None})
    worst = chosen.order_by(F("status__share_of_limit").desc(nulls_last=True), "sif")
    own = worst.filter(tags=report.tag)
    nearest = [pk for some in (own, worst) for pk in some.values_list("pk", flat=True)[:most]]
    # One of the tag's SIFs that is impaired or in doubt keeps its interval from being lengthened.
    nearest += own.exclude(status__state="met").values_list("pk", flat=True)
    wanted = chosen.filter(Q(status__met=False) | Q(pk__in=nearest))
    sifs = list(wanted.select_related("status").defer("status__data"))
    now = functions_for(status, sifs, [tag])
    without = _without(now, population.type, report.date) if report.is_du else now
    entries = {entry.sif: entry for entry in sifs}
    effects = [
        SifEffect(entries[sif.number], tag in sif.tags, old, new, c.lost)
        for c in compare(Side(without), Side(now))
        if (sif := c.sif) and (old := c.before) and (new := c.after)
    ]
    effects.sort(key=lambda e: (not e.lost, not e.has_tag, -(e.now.share_of_limit or 0), e.sif.sif))
    return Effect(
        without.estimates[population.type],
        now.estimates[population.type],
        _proposal(without, tag),
        _proposal(now, tag),
        effects,
        chosen.count(),
    )


def _without(functions: Functions, type_name: str, day: date) -> Functions:
    """With one failure less in the observation period that holds the day."""
    plant, now = functions.plant, functions.estimates[type_name]
    if day < (plant.settings.records_from or date.min):
        return functions
    holder = next(period for period in now.periods if period.end is None or day <= period.end)
    less = [-(period is holder) for period in now.periods]
    fewer = estimated_again(plant, plant.types[type_name], now, less)
    return Functions(plant, {**functions.estimates, type_name: fewer}, {}, functions.calculator)


def _proposal(functions: Functions, name: str) -> Proposal | None:
    tag = functions.plant.tags[name]
    proposals = Proposer(functions.calculator, functions.estimates, functions.holds).proposals(
        tag.type, [tag]
    )
    return proposals[0] if proposals else None
