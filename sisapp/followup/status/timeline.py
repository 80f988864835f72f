"""A loaded plant taken back to the register of earlier days, without reading its records again."""

from bisect import bisect_right
from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import date

from django.db.models import Q

from calc.followup import Plant, Sif
from sisapp.followup.status.loading import settings_input, sif_input, tag_input, type_input
from sisapp.register.history import RegisterOn
from sisapp.register.models import DatedChange, Facility, NamedTag


class Timeline:
    """Dated changes of one facility, oldest first."""

    def __init__(self, facility: Facility, changes: Iterable[DatedChange]) -> None:
        self.facility, self.changes = facility, list(changes)
        self._days = [change.effective for change in self.changes]
        self._parents: dict[int, str] = {}
        if tags := [change.tag for change in self.changes if change.tag]:
            named = NamedTag.objects.filter(change__facility=facility, change__tag__isnull=False)
            self._parents = dict(named.values_list("tag", "tag__tag"))
            self._parents |= {tag.parent.pk: tag.parent.tag for tag in tags if tag.parent}

    @classmethod
    def of_populations(cls, facility: Facility) -> "Timeline":
        """Every change that can move a rate."""
        return cls._of(facility, Q(sif=None))

    @classmethod
    def of_sif(cls, facility: Facility, number: str, tags: Collection[str]) -> "Timeline":
        """Every change that can move a SIF which has held these tags, other than by a rate."""
        return cls._of(facility, Q(sif=None, tag=None) | Q(sif__sif=number) | Q(tag__tag__in=tags))

    @classmethod
    def _of(cls, facility: Facility, wanted: Q) -> "Timeline":
        changes = facility.dated_changes.filter(wanted)
        return cls(facility, changes.select_related("type__group", "tag__parent", "sif"))

    def era(self, day: date) -> int:
        """How many of the changes had taken effect. Days with the same count share a register."""
        return bisect_right(self._days, day)

    def plant_on(self, plant: Plant, day: date) -> Plant:
        """With the day's settings, types and tags. Its SIFs and records stay as they are."""
        if not self.changes:
            return plant
        then, types, tags = RegisterOn(self.changes, day), dict(plant.types), dict(plant.tags)
        for change in self.changes:
            if change.type and (held := types.get(change.type.type)):
                types[held.name] = type_input(then.entry(change.type), held.closed_periods)
            elif change.tag and (tag := tags.get(change.tag.tag)):
                entry = then.entry(change.tag)
                tags[tag.name] = tag_input(tag, entry, self._parents.get(entry.parent_id or 0))
        settings = settings_input(then.entry(self.facility))
        return replace(plant, types=types, tags=tags, settings=settings)

    def sif_on(self, sif: Sif, day: date) -> Sif:
        own = (c.sif for c in self.changes if c.sif and c.sif.sif == sif.number)
        entry = next(own, None)
        return sif_input(RegisterOn(self.changes, day).entry(entry)) if entry else sif
