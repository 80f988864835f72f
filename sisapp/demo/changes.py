"""Invented changes to the demo platform, so that an earlier day differs from today."""

from sisapp.demo.site import ENGINEER, MANAGER, Site
from sisapp.followup.revisions.services import approve, raise_revision
from sisapp.records.resources import REPLACEMENTS
from sisapp.register.resources import SIFS, TAGS, TYPES, Row

REVISED = "HIPPS-02"
NEW_MAKE = {
    "type": "Temperature transmitter, make B",
    "lambda_du": 2e-7,
    "manufacturer": "An invented maker",
    "model": "TT-200",
    "source": "manufacturer",
    "source_reference": "An invented certificate",
}


def add_replacements(site: Site) -> None:
    """One unit is replaced by another make, and one by the same."""
    old_make = TYPES.get(site.facility, "Temperature transmitter")
    transmitter = site.platform.of_type(old_make.type)[0]
    site.save(TYPES, ENGINEER, {**TYPES.row(old_make), **NEW_MAKE})
    site.save(TAGS, ENGINEER, {"tag": transmitter, "serial": "A-0417"})
    other = {
        "reference": "42000001",
        "tag": transmitter,
        "date": site.day(-500),
        "type": NEW_MAKE["type"],
        "serial": "B-1093",
        "reason": "No spare parts are made for the old model.",
    }
    same = {
        "reference": "42000002",
        "tag": site.platform.of_type("Line gas detector")[0],
        "date": site.day(-45),
        "reason": "It was near the end of its useful life.",
    }
    site.save(REPLACEMENTS, ENGINEER, other, same)


def as_first_built(sif: Row) -> Row:
    """The revised SIF had only two pressure transmitters, of which either one tripped it."""
    if sif["sif"] != REVISED:
        return sif
    sensors, *others = sif["groups"]
    pair = {**sensors, "voting": "1oo2", "channels": sensors["channels"][:2]}
    return {**sif, "groups": [pair, *others]}


def add_third_transmitter(site: Site) -> None:
    """Only a correction can be dated back. It stays in this year, after the issued report."""
    groups = site.platform.groups_of(REVISED)
    revision = raise_revision(
        facility=site.facility,
        actor=ENGINEER,
        rows={SIFS.name: [{"sif": REVISED, "groups": groups}]},
        correction=True,
        effective=max(site.day(-200), site.today.replace(month=1, day=1)),
        title="Vote 2oo3 on the oil export HIPPS",
        reason="The third transmitter was wired into the vote to stop spurious trips, and the "
        "register was not told at the time.",
    )
    approve(revision=revision, actor=MANAGER, note="Checked against the logic diagram.")
