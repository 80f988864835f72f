"""What a trial's intervals would do to the other SIFs that use the same tags."""

from typing import NamedTuple

from calc.followup import View
from calc.workbench.trial import Trial
from sisapp.followup.models import FacilityStatus
from sisapp.followup.revisions.effect import sifs_using
from sisapp.followup.status.services import functions_for


class Neighbour(NamedTuple):
    sif: str
    today: View
    tried: View


def neighbours(status: FacilityStatus, number: str, trial: Trial) -> list[Neighbour]:
    """Those that would miss their limit come first."""
    if not trial.intervals:
        return []
    others = [sif for sif in sifs_using(status, trial.intervals) if sif.sif != number]
    functions = functions_for(status, others, records=False)
    tried = functions.current.changed(intervals=trial.intervals)
    found = [
        Neighbour(sif.number, functions.evaluate(sif), functions.evaluate(sif, tried))
        for sif in functions.plant.sifs
    ]
    return sorted(found, key=lambda neighbour: neighbour.tried.met)
