"""What a trial's intervals would do to the other SIFs that use the same tags."""

from calc.followup.comparison import Comparison, Side, compare
from calc.workbench.trial import Trial
from sisapp.followup.models import FacilityStatus
from sisapp.followup.revisions.trial import sifs_using
from sisapp.followup.status.services import functions_for


def neighbours(status: FacilityStatus, number: str, trial: Trial) -> list[Comparison]:
    """At planned intervals on both sides. Those that would miss their limit come first."""
    if not trial.intervals:
        return []
    others = [sif for sif in sifs_using(status, trial.intervals) if sif.sif != number]
    functions = functions_for(status, others)
    today = Side(functions, functions.planned)
    effects = compare(today, today.tested(trial.intervals))
    return sorted(effects, key=lambda effect: bool(effect.after and effect.after.met))
