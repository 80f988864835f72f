"""What a trial's intervals would do to the other SIFs that use the same tags."""

from typing import NamedTuple

from django.db.models import Q

from calc.followup import View
from calc.workbench.trial import Trial
from sisapp.followup.loading import followed_sifs
from sisapp.followup.models import FacilityStatus
from sisapp.followup.status import functions_for
from sisapp.register.models import Tag


class Neighbour(NamedTuple):
    sif: str
    today: View
    tried: View


def neighbours(status: FacilityStatus, number: str, trial: Trial) -> list[Neighbour]:
    """Those that would miss their limit come first."""
    if not (names := list(trial.intervals)):
        return []
    tags = Tag.objects.filter(Q(tag__in=names) | Q(parent__tag__in=names), facility=status.facility)
    others = followed_sifs(status.facility, status.as_of).exclude(sif=number)
    functions = functions_for(status, others.filter(pk__in=tags.values("sifs")), records=False)
    tried = functions.current.changed(intervals=trial.intervals)
    found = [
        Neighbour(sif.number, functions.evaluate(sif), functions.evaluate(sif, tried))
        for sif in functions.plant.sifs
    ]
    return sorted(found, key=lambda neighbour: neighbour.tried.met)
