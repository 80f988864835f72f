import django_tables2 as tables

from sisapp.core.tables import Key, Table, Text


class ReportTable(Table):
    reference = Key(linkify=True)
    title = Text()
    start = Key("From")
    end = Key("To")
    issued_at = Key("Issued")
    issued_by = tables.Column("By")
    countersigned_by = tables.Column("Countersigned by")
    secondary = ("issued_at", "issued_by")
