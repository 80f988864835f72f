"""Listing a facility's doubts, settling one with a reason, and opening it again."""

import hashlib
from collections.abc import Collection, Sequence
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils import timezone

from calc.engine.sil import sil_limit
from calc.followup import Functions, Sif
from calc.followup.doubts import Doubt
from sisapp.accounts.audit import Actor
from sisapp.accounts.models import Role
from sisapp.core.errors import Refused
from sisapp.followup.models import FacilityStatus, SettledDoubt
from sisapp.followup.status.loading import followed_sifs
from sisapp.followup.status.reasons import DOUBT_WORDS, DoubtWords
from sisapp.followup.status.services import current_status, functions_for
from sisapp.records.models import Demand, FailureReport
from sisapp.register import models
from sisapp.register.changes import change
from sisapp.register.inputs import cleaned, named
from sisapp.register.models import Facility
from sisapp.register.resources import SIFS

_ABOUT_DEMANDS = ("demand_rate", "failed_demand")


class SifDoubt(NamedTuple):
    sif: Sif
    doubt: Doubt

    @property
    def words(self) -> DoubtWords:
        return DOUBT_WORDS[self.doubt.code]

    @property
    def resource(self) -> str:
        """What its references refer to."""
        return (Demand if self.doubt.code in _ABOUT_DEMANDS else FailureReport).RESOURCE

    @property
    def per_hour(self) -> bool:
        return self.sif.high_demand or self.doubt.code == "demand_rate"

    @property
    def limit(self) -> float | None:
        """What its figure is held against."""
        if self.doubt.code == "demand_rate":
            return sil_limit(self.sif.sil_target or 1, "high")
        return self.sif.limit

    @property
    def seen(self) -> str:
        """It changes when the doubt rests on other records."""
        return hashlib.sha256(repr(sorted(self.doubt.basis)).encode()).hexdigest()[:16]


def doubts_of(status: FacilityStatus, numbers: Collection[str] | None = None) -> list[SifDoubt]:
    """Open ones first. Without `numbers`, those of every SIF that has any in the stored status."""
    return doubts_in(functions_for(status, sifs_in_doubt(status, numbers)))


def sifs_in_doubt(
    status: FacilityStatus, numbers: Collection[str] | None = None
) -> QuerySet[models.Sif]:
    """Those with an open or a settled doubt, unless `numbers` names the SIFs to look at."""
    if numbers is None:
        stored = status.facility.sif_statuses.order_by()
        rows = stored.values_list("sif__sif", "data__doubts", "data__settled_doubts")
        numbers = [number for number, *doubts in rows if any(doubts)]
    return followed_sifs(status.facility, status.as_of).filter(sif__in=numbers)


def doubts_in(functions: Functions) -> list[SifDoubt]:
    doubts = [
        SifDoubt(sif.sif, doubt)
        for sif in functions.statuses().values()
        for doubt in (*sif.doubts, *sif.settled_doubts)
    ]
    return sorted(doubts, key=lambda held: (bool(held.doubt.settlement), held.sif.number))


def _wanted(facility: Facility, sifs: Sequence[str], code: str) -> dict[str, int]:
    """The SIFs' ids by their numbers."""
    if code not in DOUBT_WORDS:
        raise Refused(f"Must be one of: {', '.join(DOUBT_WORDS)}.", "code")
    if not sifs:
        raise Refused("Name at least one SIF.", "sifs")
    entries = (named(SIFS, facility, number) for number in sifs)
    return {entry.sif: entry.pk for entry in entries}


def settle(
    *,
    facility: Facility,
    actor: Actor,
    sifs: Sequence[str],
    code: str,
    reason: str,
    seen: str = "",
) -> list[str]:
    """Settle one doubt on each of the SIFs, from today. Returns those on which it was open.

    With `seen`, it is refused if the doubt now rests on other records than the engineer saw.
    """
    current_status(facility)  # Before the lock, so that other writers seldom wait for it.
    with change(facility, actor, Role.ENGINEER) as current:
        reason, ids = (
            cleaned(SettledDoubt, {"reason": reason})["reason"],
            _wanted(facility, sifs, code),
        )
        doubts = doubts_of(current_status(facility), ids)
        held = {d.sif.number: d for d in doubts if d.doubt.code == code}
        if lacking := [number for number in ids if number not in held]:
            raise Refused(f"{lacking[0]} has no such doubt now.", "sifs")
        if seen and any(doubt.seen != seen for doubt in held.values()):
            raise Refused("The records behind this doubt have changed. Read them again.")
        still_open = {n: d.doubt for n, d in held.items() if not d.doubt.settlement}
        for number, doubt in still_open.items():
            SettledDoubt.objects.create(
                sif_id=ids[number],
                code=code,
                basis=sorted(doubt.basis),
                value=doubt.value,
                date=timezone.localdate(),
                settled_by=actor.name,
                reason=reason,
            )
            noted = {"doubt": DOUBT_WORDS[code].title, "figure": doubt.value}
            current.log("settled a doubt", SIFS.name, number, after=noted, reason=reason)
    return list(still_open)


def reopen(*, facility: Facility, actor: Actor, sifs: Sequence[str], code: str) -> list[str]:
    """Withdraw a doubt's settlements, from today. Returns the SIFs that had one."""
    with change(facility, actor, Role.ENGINEER) as current:
        reopened = []
        for number, pk in _wanted(facility, sifs, code).items():
            standing = SettledDoubt.objects.filter(sif=pk, code=code, withdrawn=None)
            if standing.update(withdrawn=timezone.localdate()):
                noted = {"doubt": DOUBT_WORDS[code].title}
                current.log("reopened a doubt", SIFS.name, number, after=noted)
                reopened.append(number)
    return reopened
