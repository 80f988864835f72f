"""Telling a SIF that an edit of the register improved from one that the plant improved."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import datetime

from calc.engine.inputs import listed
from calc.followup import STATES, PlantStatus, SifStatus
from sisapp.accounts.models import AuditEntry
from sisapp.followup.status.states import look_of, rank_of
from sisapp.followup.status.storing import Standing
from sisapp.register.corrections import corrections
from sisapp.register.models import Facility
from sisapp.register.shapes import SETTINGS

NAMED = 3  # sisapp's choice: so many edits keep an alert short enough for a list and a mail
LOWER = 0.99  # sisapp's choice: time alone moves a figure by less from one status to the next.


def improved_by_edits(
    facility: Facility, assessed: PlantStatus, left: Iterable[tuple[str, str]], since: datetime
) -> Iterator[tuple[str, str]]:
    """The number and an alert's message for each SIF whose state improved along with an edit.

    `left` has each SIF that has left a state of being off target, with that state. A SIF that
    could not be calculated is passed over: an edit is how it gets its first figure.
    """
    ranks, plant = {state: rank for rank, state in enumerate(STATES)}, assessed.plant
    better = {
        number
        for number, was in left
        if was != "error"
        and (number not in assessed.sifs or ranks[assessed.sifs[number].state] > ranks[was])
    }
    edits = list(corrections(facility, since, added=True)) if better else []
    for number in sorted(better):
        status = assessed.sifs.get(number)
        own = [name for name in status.sif.tags if name in plant.tags] if status else []
        tags = {name for tag in own for name in (tag, plant.main_tag(tag).name)}
        types = {plant.tags[name].type for name in tags}
        if causes := [edit for edit in edits if edit.bears_on([number], tags, types)]:
            now = f"shows “{look_of(status).words}”" if status else "is no longer followed up"
            who = listed(sorted({edit.actor for edit in causes}))
            what = " ".join(f"{edit}." for edit in causes[:NAMED])
            more = f" And {len(causes) - NAMED:,} more." if len(causes) > NAMED else ""
            why = f"after an edit of the register by {who}, which no revision approved"
            yield number, f"{number} was off target and now {now}, {why}. {what}{more}"


def improved_by_settings(
    facility: Facility,
    assessed: PlantStatus,
    before: Mapping[str, Standing],
    since: datetime,
    told: Collection[str],
) -> str:
    """One message for all the SIFs whose state or figure improved along with an edit of settings.

    A setting moves a whole facility, and can earn longer intervals for SIFs that were on target.
    It is blank if no SIF improved besides those that are `told` of in alerts of their own.
    """
    better = [n for n, sif in assessed.sifs.items() if n in before and _better(sif, before[n])]
    trail = AuditEntry.objects.filter(facility=facility.code, kind=SETTINGS, at__gt=since)
    if set(better) <= set(told) or not trail.exists():
        return ""
    if not (edits := [c for c in corrections(facility, since) if c.edit.resource == SETTINGS]):
        return ""
    who, what = listed(sorted({edit.actor for edit in edits})), " ".join(f"{e}." for e in edits)
    return (
        f"The status or figure of {listed(sorted(better), NAMED)} improved after a change of the "
        f"facility's settings by {who}, which no revision approved. {what}"
    )


def _better(sif: SifStatus, was: Standing) -> bool:
    share = sif.current.share_of_limit
    lower = share is not None and share < LOWER * (was.share_of_limit or 0)
    return lower or rank_of(sif) > was.rank
