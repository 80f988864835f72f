"""One invented change of the demo platform, so that an earlier day differs from today."""

from datetime import date, timedelta

from sisapp.accounts.audit import Actor
from sisapp.followup.revisions.services import approve, raise_revision
from sisapp.register.models import Facility
from sisapp.register.resources import SIFS, Row

REVISED = "HIPPS-02"
DAYS_AGO = 200


def as_first_built(sif: Row) -> Row:
    """The revised SIF had only two pressure transmitters, of which either one tripped it."""
    if sif["sif"] != REVISED:
        return sif
    sensors, *others = sif["groups"]
    pair = {**sensors, "voting": "1oo2", "channels": sensors["channels"][:2]}
    return {**sif, "groups": [pair, *others]}


def add_third_transmitter(
    facility: Facility, sifs: list[Row], engineer: Actor, approver: Actor, today: date
) -> None:
    """Only a correction can be dated back. It stays in this year, after the issued report."""
    groups = next(sif["groups"] for sif in sifs if sif["sif"] == REVISED)
    revision = raise_revision(
        facility=facility,
        actor=engineer,
        rows={SIFS.name: [{"sif": REVISED, "groups": groups}]},
        correction=True,
        effective=max(today - timedelta(DAYS_AGO), today.replace(month=1, day=1)),
        title="Vote 2oo3 on the oil export HIPPS",
        reason="The third transmitter was wired into the vote to stop spurious trips, and the "
        "register was not told at the time.",
    )
    approve(revision=revision, actor=approver, note="Checked against the logic diagram.")
