import django_tables2 as tables

from sisapp.core.tables import Badge, Key, Table, Text
from sisapp.followup.models import Revision


class RevisionTable(Table):
    reference = Key(linkify=True)
    title = Text()
    state = Badge(lambda revision: revision.badge)
    effective = Key("Takes effect")
    author = tables.Column("Raised by")
    raised_at = Key("Raised")
    decided_by = tables.Column()
    secondary = ("raised_at", "decided_by")

    def render_title(self, record: Revision) -> str:
        return f"Correction: {record.title}" if record.correction else record.title
