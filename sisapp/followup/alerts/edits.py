"""Telling a SIF that an edit of the register improved from one that the plant improved."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import datetime

from calc.engine.inputs import listed
from calc.followup import STATES, PlantStatus, SifStatus
from sisapp.accounts.models import AuditEntry
from sisapp.followup.models import Alert
from sisapp.followup.status.states import look_of, rank_of
from sisapp.followup.status.storing import Standing
from sisapp.register.corrections import corrections
from sisapp.register.models import Facility
from sisapp.register.models.facility import in_parts
from sisapp.register.shapes import SETTINGS

NAMED = 3  # sisapp's choice: so many edits keep an alert short enough for a list and a mail
LOWER = 0.99  # sisapp's choice: time alone moves a figure by less from one status to the next.


def improved_by_edits(
    facility: Facility, assessed: PlantStatus, left: Iterable[tuple[str, str]], since: datetime
) -> Iterator[tuple[str, str]]:
    """The number and an alert's message for each SIF whose state improved along with an edit.

    `left` has each SIF that has left a state of being off target, with that state. One that
    could not be calculated may have missed its target meanwhile, so it counts as having done so.
    """
    ranks, plant = {state: rank for rank, state in enumerate(STATES)}, assessed.plant
    ranks["error"] = ranks["missed"]
    better = {
        number: was
        for number, was in left
        if number not in assessed.sifs or ranks[assessed.sifs[number].state] > ranks[was]
    }
    if not better:
        return
    earlier = _before_error(facility, [number for number, was in better.items() if was == "error"])
    edits = list(corrections(facility, min([since, *earlier.values()]), added=True))
    for number in sorted(better):
        status = assessed.sifs.get(number)
        own = [name for name in status.sif.tags if name in plant.tags] if status else []
        tags = {name for tag in own for name in (tag, plant.main_tag(tag).name)}
        types = {plant.tags[name].type for name in tags}
        recent = (edit for edit in edits if edit.at > min(since, earlier.get(number, since)))
        if causes := [edit for edit in recent if edit.bears_on([number], tags, types)]:
            was = "could not be calculated" if better[number] == "error" else "was off target"
            now = f"shows “{look_of(status).words}”" if status else "is no longer followed up"
            who = listed(sorted({edit.actor for edit in causes}))
            what = " ".join(f"{edit}." for edit in causes[:NAMED])
            more = f" And {len(causes) - NAMED:,} more." if len(causes) > NAMED else ""
            why = f"after an edit of the register by {who}, which no revision approved"
            yield number, f"{number} {was} and now {now}, {why}. {what}{more}"


def _before_error(facility: Facility, numbers: Collection[str]) -> dict[str, datetime]:
    """When each SIF lost its figure or, if it was off target before that, when it left its target.

    The edit that improved it may be the one that took its figure away, or one made meanwhile.
    """
    on_sifs = facility.alert_set.filter(
        kind__in=(Alert.Topic.SIF_LOST, Alert.Topic.SIF_REGAINED, Alert.Topic.SIF_EDITED)
    )
    moments: dict[str, datetime] = {}
    for some in in_parts(numbers):
        for alert in on_sifs.filter(subject__in=some).order_by("number"):
            if alert.kind != Alert.Topic.SIF_LOST:
                moments.pop(alert.subject, None)
            elif alert.occasion != "error" or alert.subject not in moments:
                moments[alert.subject] = alert.raised_at
    return moments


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
