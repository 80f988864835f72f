"""The list of actions."""

import django_tables2 as tables
from django.db.models import Case, QuerySet, When

from sisapp.core.tables import Badge, Key, Text
from sisapp.records.models import Action
from sisapp.records.tables.base import RecordTable, state_of, tag_column


class ActionTable(RecordTable):
    state = Badge(state_of, order_by=("closed", "due"))
    title = Text("What to do")
    owner = tables.Column()
    priority = tables.Column()
    due = Key()
    tag = tag_column()
    sif = Key("SIF", linkify=True, order_by="sif__sif")
    secondary = ("date", "tag", "sif")

    def order_priority(
        self, actions: QuerySet[Action], is_descending: bool
    ) -> tuple[QuerySet[Action], bool]:
        rank = Case(*(When(priority=p, then=n) for n, p in enumerate(Action.Priority.values)))
        return actions.order_by(rank.desc() if is_descending else rank, "due"), True
