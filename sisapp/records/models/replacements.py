"""A tag is a place in the plant, and the units in it follow one another.

`Tag.type` and `Tag.serial` are always the present unit's. Once a tag has a replacement, its
`first_type` and `first_serial` keep the first unit's.
"""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from django.db import models
from django.db.models import Case, F, OuterRef, Subquery, When, prefetch_related_objects
from django.db.models.functions import Coalesce
from django.db.models.lookups import In

from sisapp.records.models.base import Record
from sisapp.register.models import EquipmentType, Tag


class Replacement(Record):
    """A new unit goes in under the same tag. The records of that day belong to the old unit."""

    RESOURCE = "replacements"

    tag = models.ForeignKey(Tag, models.PROTECT, related_name="replacements")
    type = models.ForeignKey(
        EquipmentType,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="replacements",
        verbose_name="type of the new unit",
        help_text="Blank: the same as the old unit.",
    )
    serial = models.CharField("serial number of the new unit", max_length=100, blank=True)
    reason = models.CharField(
        max_length=300, blank=True, help_text="Why the old unit was taken out."
    )


class Unit(NamedTuple):
    type: EquipmentType
    serial: str
    installed: date
    removed: date | None
    replacement: Replacement | None
    """The record that put it in. The first unit has none."""


def units_of(tag: Tag, replacements: Iterable[Replacement] | None = None) -> list[Unit]:
    """The tag's units, oldest first: as they are on record, or with the given replacements."""
    if replacements is None:
        replacements = ()
        if tag.first_type_id:
            prefetch_related_objects([tag], "replacements__type")
            replacements = tag.replacements.all()
    first = (tag.first_type, tag.first_serial) if tag.first_type else (tag.type, tag.serial)
    units = [Unit(*first, tag.installed, tag.removed, None)]
    for record in sorted((r for r in replacements if not r.voided), key=lambda r: r.date):
        units[-1] = old = units[-1]._replace(removed=record.date)
        units.append(Unit(record.type or old.type, record.serial, record.date, tag.removed, record))
    return units


def unit_on(units: list[Unit], day: date) -> Unit:
    """The unit that a record of this day belongs to."""
    return next((unit for unit in reversed(units) if unit.installed < day), units[0])


def type_on(tag: Tag, day: date) -> EquipmentType:
    """The population that a record of this tag and day counts in."""
    return unit_on(units_of(tag), day).type if tag.first_type_id else tag.type


def unit_type_id() -> Case:
    """`type_on` as an expression, for a query of records that have a `tag` and a `date`."""
    earlier = Replacement.objects.filter(
        tag=OuterRef("tag"), date__lt=OuterRef("date"), voided=False, type__isnull=False
    )
    latest = Subquery(earlier.order_by("-date").values("type")[:1])
    return Case(
        When(tag__first_type=None, then=F("tag__type")),
        default=Coalesce(latest, F("tag__first_type")),
        output_field=models.BigIntegerField(),
    )


def in_population(*types: EquipmentType) -> models.Q:
    """A filter for the failure reports or tests whose unit was of one of these types."""
    return models.Q(In(unit_type_id(), [equipment_type.pk for equipment_type in types]))


def ever_of_type(equipment_type: EquipmentType) -> models.Q:
    """A filter for the tags that hold a unit of this type, or have held one."""
    put_in = equipment_type.replacements.filter(voided=False).values("tag")
    return (
        models.Q(type=equipment_type)
        | models.Q(first_type=equipment_type)
        | models.Q(pk__in=put_in)
    )
