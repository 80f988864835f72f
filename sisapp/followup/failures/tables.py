import django_tables2 as tables

from sisapp.core.tables import Figure, Key, Table, page


class BadActorTable(Table):
    name = Key("Tag", linkify=page("tags-detail"))
    type = tables.Column()
    reports = Figure(
        "Failure reports",
        linkify=lambda table, record: table.address("failures", tag=record["name"]),
    )
    du = Figure("DU")
    dd = Figure("DD")
    safe = Figure()
    marked = Figure("Systematic or common cause")
    last = Key("Last reported")
    secondary = ("dd", "safe")
