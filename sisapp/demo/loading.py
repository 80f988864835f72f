"""Puts the demo into the database through the ordinary services."""

from collections.abc import Callable
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from sisapp.demo import changes, daily_work, decisions, history, procedures, studies
from sisapp.demo.platform import Platform, type_rows
from sisapp.demo.site import ENGINEER, Site
from sisapp.demo.small_plants import SMALL_PLANTS, load_example_plant, load_small_plant
from sisapp.register.models import Facility
from sisapp.register.resources import SIFS, TAGS, TYPES
from sisapp.register.services.facilities import create_facility


def load() -> None:
    loaders: dict[str, Callable[[str], None]] = {
        "DEMO": load_platform,
        "EXAMPLE": load_example_plant,
        **dict.fromkeys(SMALL_PLANTS, load_small_plant),
    }
    for code, fill in loaders.items():
        with transaction.atomic():
            if not Facility.objects.filter(code__iexact=code).exists():
                fill(code)


def load_platform(code: str) -> None:
    about = {
        "name": "Demo platform",
        "description": "An invented offshore platform. Every tag, record and story is invented.",
        "all_tests_recorded": True,
    }
    facility = create_facility(actor=ENGINEER, values={"code": code, **about})
    today = timezone.localdate()
    platform = Platform(today - timedelta(history.DAYS))
    site = Site(facility, platform, today)
    site.save(TYPES, ENGINEER, *type_rows())
    site.save(TAGS, ENGINEER, *platform.tags.values())
    site.save(SIFS, ENGINEER, *map(changes.as_first_built, platform.sifs))
    changes.add_replacements(site)
    history.add(site)
    procedures.add(site)
    daily_work.add(site)
    decisions.add(site)
    changes.add_third_transmitter(site)
    studies.add(site)
