"""The list of imports."""

import django_tables2 as tables
from django.utils.html import format_html

from sisapp.core import formats
from sisapp.core.tables import Key, Table, Text
from sisapp.core.templatetags.ui import badge
from sisapp.exchange.imports.services import counted
from sisapp.exchange.models import Import
from sisapp.exchange.services.columns import file_resources


class ImportTable(Table):
    number = Key()
    imported_at = Key("When", order_by="number")
    imported_by = tables.Column("Who")
    name = Text("File", orderable=False)
    counts = tables.Column("Result", orderable=False, empty_values=())
    undone_at = Key("Undo", empty_values=(), orderable=False)
    secondary = ("imported_by",)

    def render_counts(self, record: Import) -> str:
        parts = [
            f"{counted(count, name)} {verb}"
            for name in file_resources()
            for verb, count in record.counts.get(name, {}).items()
            if count
        ]
        return ", ".join(parts) or "No change"

    def render_undone_at(self, record: Import) -> str:
        if record.undone_at:
            return badge("muted", f"Undone by {record.undone_by}")
        if not (record.counts and self.request.actor.can_engineer):
            return formats.MISSING
        return format_html(
            '<a class="button small" href="{}" aria-label="Undo import {}">Undo…</a>',
            self.address("imports-undo", record.number),
            record.number,
        )

    def value_undone_at(self, record: Import) -> object:
        return record.undone_at
