"""The list of test procedures."""

import django_tables2 as tables

from sisapp.core import formats
from sisapp.core.tables import Badge, Figure, Key, Table, Text, page


class ProcedureTable(Table):
    reference = Key(linkify=True)
    title = Text()
    type = tables.Column("Equipment type", order_by="type__type")
    sif = Key("SIF", linkify=page("sifs-detail"), order_by="sif__sif")
    kind = tables.Column("Kind")
    coverage = Figure(show=formats.percent)
    version = Figure()
    withdrawn = Badge(lambda row: ("muted", "Withdrawn") if row.withdrawn else ("info", "In use"))
    secondary = ("version",)
