"""What is left of each SIF's vote while tags are bypassed or await repair."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from typing import Annotated

from django.db.models import Q
from django.utils import timezone

from calc.followup.impairment import defeated, tags_down, votes_left
from sisapp.core.shapes import Shape, about
from sisapp.followup.status.loading import load_sifs
from sisapp.followup.status.shapes.sifs import VoteLeft
from sisapp.records.models import Bypass
from sisapp.register.inputs import cleaned, named
from sisapp.register.models import Facility, Sif, Tag
from sisapp.register.resources import TAGS, Row


class SifLeft(Shape, frozen=True):
    sif: str
    name: str
    defeated: Annotated[bool, about("It would not act on a demand.")]
    votes_left: Sequence[VoteLeft]
    tags_down: Annotated[Sequence[str], about("All its tags that would not act.")]


def left_of(facility: Facility, sifs: Collection[Sif], also: Collection[str] = ()) -> list[SifLeft]:
    """From the records as they are now, with `also` these tags bypassed. Defeated SIFs first."""
    if not sifs:
        return []
    plant, names = load_sifs(facility, sifs), {sif.sif: sif.name for sif in sifs}
    bypassed = {tag: plant.tags[tag]._replace(bypassed=True) for tag in plant.tags.keys() & also}
    plant = replace(plant, tags={**plant.tags, **bypassed})
    rows = []
    for sif in plant.sifs:
        absent = {tag for tag in sif.tags if not plant.tags[tag].installed_on(plant.as_of)}
        down = tags_down(plant, sif) | absent
        votes = [VoteLeft.of(vote) for vote in votes_left(sif, down)]
        lost = bool(sif.damage) or defeated(sif, down)
        rows.append(SifLeft(sif.number, names[sif.number], lost, votes, sorted(down)))
    return sorted(rows, key=lambda row: (not row.defeated, row.sif))


def effect_of(facility: Facility, tag: Tag, start: date, expires: date) -> list[SifLeft]:
    """The tag's SIFs with it bypassed, beside what is down now or planned for the same days."""
    today = timezone.localdate()
    using = Sif.objects.filter(Q(tags=tag) | Q(tags__auxiliaries=tag)).values("pk")
    sifs = list(Sif.objects.filter(pk__in=using).exclude(retired__lte=today))
    planned = Bypass.objects.filter(
        facility=facility, voided=False, date__gt=today, date__lte=expires, expires__gte=start
    )
    return left_of(facility, sifs, {tag.tag, *planned.values_list("tag__tag", flat=True)})


def preview(facility: Facility, given: Row) -> list[SifLeft]:
    """The effect of a bypass that is not saved yet, or `Refused`. A blank day means today."""
    start = given.get("date") or timezone.localdate()
    days = {"date": start, "expires": given.get("expires") or start}
    values = cleaned(Bypass, {"tag": given.get("tag"), **days})
    tag = named(TAGS, facility, values["tag"])
    return effect_of(facility, tag, values["date"], values["expires"])
