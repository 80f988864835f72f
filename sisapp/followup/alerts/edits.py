"""Telling a SIF that an edit of the register improved from one that the plant improved."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from calc.engine.inputs import listed
from calc.followup import STATES, PlantStatus
from sisapp.followup.status.states import look_of
from sisapp.register.corrections import corrections
from sisapp.register.models import Facility

NAMED = 3  # sisapp's choice: so many edits keep an alert short enough for a list and a mail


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
