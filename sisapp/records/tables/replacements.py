"""The lists of replacements, and of the units that fall due for one."""

import django_tables2 as tables
from django.utils import timezone

from sisapp.core.tables import Badge, Figure, Key, Links, Table, Text, page
from sisapp.records.services.useful_life import LifeEnd
from sisapp.records.tables.base import RecordTable, State, tag_column


class ReplacementTable(RecordTable):
    tag = tag_column()
    type = tables.Column("New type", order_by="type__type", default="The same")
    serial = Key("New serial number")
    reason = Text()
    secondary = ("serial",)


def _life_state(unit: LifeEnd) -> State:
    if unit.past:
        return State("bad", "Past useful life")
    days_left = (unit.due - timezone.localdate()).days
    return State("warn", "Within a year") if days_left <= 365 else State("muted", "Later")


class LifeEndTable(Table):
    tag = Key(linkify=page("tags-detail"))
    state = Badge(_life_state, order_by="due")
    due = Key("Useful life ends")
    type = tables.Column(linkify=page("types-detail"))
    area = tables.Column()
    installed = Key("Unit installed")
    useful_life_years = Figure("Useful life (years)")
    sifs = Links("sifs-detail", "SIFs")
    secondary = ("installed", "useful_life_years")
