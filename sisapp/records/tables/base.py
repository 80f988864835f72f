"""What the lists of all records share: a badge, the first columns, and the button that ends one."""

from typing import NamedTuple, Protocol, cast

from django.template.loader import render_to_string

from sisapp.core.tables import Badge, Key, Table, Text
from sisapp.core.templatetags.ui import badge
from sisapp.records.models import Record
from sisapp.register.resources import RESOURCES


class State(NamedTuple):
    """What matters most about a record, as a badge shows it."""

    tone: str
    word: str


class _Listed(Protocol):
    """What a list asks of a `RecordResource`, whose module imports this one."""

    ending: object

    def state(self, record: Record) -> State: ...


def _resource(name: str) -> _Listed:
    return cast(_Listed, RESOURCES[name])


def state_of(record: Record) -> State:
    return State("muted", "Voided") if record.voided else _resource(record.RESOURCE).state(record)


def record_badge(record: Record) -> str:
    return badge(*state_of(record))


def tag_column() -> Key:
    return Key(linkify=True, order_by="tag__tag")


class RecordTable(Table):
    reference = Key(linkify=True)
    date = Key(order_by=("date", "id"))

    class Meta:
        row_attrs = {"class": lambda record: "voided" if record.voided else None}


class TagRecordTable(RecordTable):
    """For a resource that declares no table of its own."""

    tag = tag_column()
    state = Badge(state_of, orderable=False)
    description = Text()
    secondary = ("description",)


def end_button(table: Table, resource: str, reference: str, tag: str) -> str:
    context = {
        "address": table.address(f"{resource}-end", reference),
        "ending": _resource(resource).ending,
        "tag": tag,
    }
    return render_to_string("records/end_button.html", context, table.request)
