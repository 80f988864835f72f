"""Raising alerts from a status, each once, and acknowledging them."""

from collections.abc import Collection, Iterator, Mapping
from datetime import datetime
from itertools import count, pairwise
from typing import NamedTuple

from django.db.models import Max, QuerySet
from django.template.defaultfilters import pluralize
from django.utils import timezone
from django.utils.text import Truncator

from calc.followup import Functions, PlantStatus, SifStatus
from calc.followup.flags import REPEAT_DAYS
from sisapp.accounts.audit import COMMAND_LINE, Actor
from sisapp.accounts.models import Role
from sisapp.core import formats
from sisapp.followup.alerts import mail
from sisapp.followup.alerts.edits import improved_by_edits, improved_by_settings
from sisapp.followup.models.alerts import Alert
from sisapp.followup.status.reasons import impairment_of, reason_of
from sisapp.followup.status.states import standing_of
from sisapp.followup.status.storing import Standing
from sisapp.records.models import Bypass
from sisapp.records.models.bypasses import moment
from sisapp.register.changes import change
from sisapp.register.inputs import cleaned
from sisapp.register.models import Facility

Topic = Alert.Topic
REASON_SHOWN = 200  # Characters. The SIF's page has the whole reason.


class Cause(NamedTuple):
    """What makes two alerts the same one."""

    kind: str
    subject: str
    occasion: str = ""


def open_alerts(facility: Facility) -> QuerySet[Alert]:
    """Those that nobody has acknowledged, newest first."""
    return facility.alert_set.filter(acknowledged_at=None)


def acknowledge(
    *, facility: Facility, actor: Actor, numbers: Collection[int], note: str = ""
) -> int:
    """Returns how many were open. The first acknowledgement stands."""
    with change(facility, actor, Role.ENGINEER, affects_status=False) as current:
        note = cleaned(Alert, {"note": note})["note"]
        alerts = open_alerts(facility).filter(number__in=numbers)
        for number, message in alerts.values_list("number", "message"):
            current.log("acknowledged", "alerts", number, after={"alert": message}, reason=note)
        return alerts.update(acknowledged_by=actor.name, acknowledged_at=current.at, note=note)


def raise_alerts(
    facility: Facility,
    assessed: PlantStatus,
    since: datetime | None,
    before: Mapping[str, Standing],
    **signal: object,
) -> None:
    """Compare the causes that stand with the alerts already raised for them.

    It runs in the transaction that stores the status, so that none is lost or out of order.
    `since` is the moment of the last change that the status before this one held.
    """
    now, alerts = timezone.now(), facility.alert_set
    causes = dict(_causes(facility, assessed))
    rows = alerts.filter(ended_at=None).values_list("id", *Cause._fields)
    standing = {Cause(*cause): pk for pk, *cause in rows}
    new = {cause: message for cause, message in causes.items() if cause not in standing}
    ended = {
        cause: pk
        for cause, pk in standing.items()
        if cause not in causes and not _hidden(cause, assessed)
    }
    left = [(cause.subject, cause.occasion) for cause in ended if cause.kind == Topic.SIF_LOST]
    if left and not since:  # The last status is from another release, so look further back.
        since = alerts.filter(pk__in=ended.values()).earliest("raised_at").raised_at
    edited = dict(improved_by_edits(facility, assessed, left, since or now))
    new |= {Cause(Topic.SIF_EDITED, number): message for number, message in edited.items()}
    if message := improved_by_settings(facility, assessed, before, since or now, edited):
        new[Cause(Topic.SETTINGS, facility.code)] = message
    for cause in ended:
        sif = None if cause.subject in edited else assessed.sifs.get(cause.subject)
        if cause.kind == Topic.SIF_LOST and sif and sif.state == "met":
            settled = cause.occasion == "unverified" and sif.settled_doubts and not sif.met_on_paper
            occasion = Alert.SETTLED if settled else standing_of(sif)
            regained = Cause(Topic.SIF_REGAINED, cause.subject, occasion)
            new[regained] = f"{cause.subject} {_on_target(sif)}"
    alerts.filter(pk__in=ended.values()).update(ended_at=now)
    if new:
        _raise(facility, new)


def _raise(facility: Facility, new: Mapping[Cause, str]) -> None:
    last = facility.alert_set.aggregate(last=Max("number"))["last"] or 0
    now = timezone.now()
    raised = [
        Alert(
            facility=facility,
            number=number,
            message=message,
            raised_at=now,
            ended_at=now if cause.kind in Alert.EVENTS else None,
            **cause._asdict(),
        )
        # SIFs come first among the causes, and so at the top of an inbox that is newest first.
        for number, (cause, message) in zip(count(last + len(new), -1), new.items())
    ]
    mail.post(facility, Alert.objects.bulk_create(raised, batch_size=500))


def _causes(facility: Facility, status: PlantStatus) -> Iterator[tuple[Cause, str]]:
    today = status.plant.as_of
    for number, sif in status.sifs.items():
        if why := off_target(sif, status.functions):
            yield Cause(Topic.SIF_LOST, number, sif.state), f"{number} {why}"
        if sif.defeated and sif.state != "impaired":  # A worse state must not hide this.
            why = impairment_of(sif, status.plant).finding
            yield Cause(Topic.SIF_LOST, number, "impaired"), f"{number} {why}."

    for name, population in status.populations.items():
        if (estimate := population.estimate).clearly_above_expected:
            failures = f"{estimate.du_failures:,} DU failure{pluralize(estimate.du_failures)}"
            yield (
                Cause(Topic.POPULATION, name),
                f"{name} has had {failures}, where its design rate expects "
                f"{estimate.expected_failures:,.2f}. If the design rate is right, the chance of "
                f"{estimate.du_failures:,} or more is {formats.percent(estimate.chance)}.",
            )

    for flag in status.repeat_failures:
        for earlier, failure in pairwise(flag.failures):
            if (today - failure.date).days <= REPEAT_DAYS:
                yield (
                    Cause(Topic.REPEAT, failure.tag, failure.reference),
                    f"{failure.tag} had a DU failure on {failure.date} ({failure.reference}), "
                    f"after one on {earlier.date} ({earlier.reference}). "
                    "Look for a systematic cause.",
                )

    bypasses = Bypass.objects.filter(facility=facility).select_related("tag")
    yield from map(_expiry, bypasses.expired(today))
    for bypass in bypasses.awaiting_permit():
        began = moment(bypass.date, bypass.start_time)
        yield (
            Cause(Topic.PERMIT, str(bypass), bypass.allowed_until),
            f"The bypass of {bypass.tag} ({bypass}) from {began} has no approver's permit.",
        )


def _expiry(bypass: Bypass) -> tuple[Cause, str]:
    until = bypass.allowed_until
    return (
        Cause(Topic.BYPASS, str(bypass), until),
        f"The bypass of {bypass.tag} ({bypass}) was allowed until {until} and is still in place.",
    )


def raise_timed_alerts(**kwargs: object) -> None:
    """A bypass can expire during the day, when nothing has changed and no status is computed."""
    today = timezone.localdate()
    expired = Bypass.objects.expired(today).filter(expires=today).select_related("facility", "tag")
    for bypass in expired:
        facility, (cause, message) = bypass.facility, _expiry(bypass)
        standing = facility.alert_set.filter(ended_at=None, **cause._asdict())
        if not standing.exists():
            # Under the facility's lock, as when a status is stored.
            with change(facility, COMMAND_LINE, Role.VIEWER, affects_status=False):
                if not standing.exists():
                    _raise(facility, {cause: message})


def _hidden(cause: Cause, status: PlantStatus) -> bool:
    """A SIF that is still in doubt, while a worse state hides that."""
    sif = status.sifs.get(cause.subject)
    return (cause.kind, cause.occasion) == (Topic.SIF_LOST, "unverified") and bool(
        sif and sif.doubts
    )


def off_target(sif: SifStatus, functions: Functions) -> str:
    """The rest of a sentence about the SIF, or nothing if it is on target."""
    if sif.state in ("met", "no_target"):
        return ""
    finding = reason_of(sif, functions).finding.rstrip(".")
    return f"{finding}: {_figure(sif)}." if sif.state == "missed" else f"{finding}."


def _on_target(sif: SifStatus) -> str:
    but = ", but only on paper" if sif.met_on_paper else ", but that is disputed" * sif.disputed
    text = f"meets its target again{but}: {_figure(sif)}."
    answers = filter(None, (doubt.settlement for doubt in sif.settled_doubts))
    reasons = (
        f"A doubt on it was settled by {a.settled_by}: “{_brief(a.reason)}”" for a in answers
    )
    return " ".join([text, *reasons])


def _brief(reason: str) -> str:
    return Truncator(" ".join(reason.split())).chars(REASON_SHOWN)


def _figure(sif: SifStatus) -> str:
    view = sif.current
    value, limit = formats.scientific(view.value, view.limit), formats.scientific(view.limit)
    measure = f"PFH {value} per hour" if sif.sif.high_demand else f"PFD {value}"
    return f"{measure} against a limit of {limit}"
