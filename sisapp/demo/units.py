"""Useful lives, and two replacements: one by another make and one like for like."""

from datetime import timedelta

from django.utils import timezone

from sisapp.accounts.audit import Actor
from sisapp.demo.platform import Platform
from sisapp.records.resources import REPLACEMENTS
from sisapp.register.models import Facility
from sisapp.register.resources import TAGS, TYPES

NEW_MAKE = "Temperature transmitter, make B"
USEFUL_LIFE_YEARS = {"Line gas detector": 7, "Solenoid valve": 10, "Temperature transmitter": 20}


def add_replacements(facility: Facility, platform: Platform, actor: Actor) -> None:
    old_make = TYPES.row(TYPES.get(facility, "Temperature transmitter"))
    new_make = {
        "type": NEW_MAKE,
        "lambda_du": 2e-7,
        "manufacturer": "An invented maker",
        "model": "TT-200",
        "source": "manufacturer",
        "source_reference": "An invented certificate",
        "useful_life_years": 20,
    }
    lives = [{"type": name, "useful_life_years": n} for name, n in USEFUL_LIFE_YEARS.items()]
    TYPES.save(facility=facility, actor=actor, rows=[*lives, old_make | new_make])
    transmitter, detector = (
        platform.of_type(name)[0] for name in ("Temperature transmitter", "Line gas detector")
    )
    TAGS.save_one(facility=facility, actor=actor, row={"tag": transmitter, "serial": "A-0417"})
    today = timezone.localdate()
    rows = [
        {
            "reference": "42000001",
            "tag": transmitter,
            "date": today - timedelta(500),
            "type": NEW_MAKE,
            "serial": "B-1093",
            "reason": "No spare parts are made for the old model.",
        },
        {
            "reference": "42000002",
            "tag": detector,
            "date": today - timedelta(45),
            "reason": "It was near the end of its useful life.",
        },
    ]
    REPLACEMENTS.save(facility=facility, actor=actor, rows=rows)
