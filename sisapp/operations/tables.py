from typing import Any

import django_tables2 as tables

from sisapp.accounts.models import User
from sisapp.accounts.services.lockout import locked_names
from sisapp.core.tables import Key, Table
from sisapp.core.templatetags.ui import badge
from sisapp.register.tables import AuditTable


class UserTable(Table):
    username = Key("Username", linkify=("users-edit", [tables.A("username")]))
    name = tables.Column(accessor="get_full_name", order_by="last_name")
    email = tables.Column("E-mail address")
    account = tables.Column(empty_values=(), order_by=("is_superuser", "is_service"))
    last_login = Key("Last login", default="Never")
    state = tables.Column("Status", empty_values=(), order_by="is_active")
    secondary = ("email",)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.locked = locked_names()

    def render_account(self, record: User) -> str:
        if record.is_superuser:
            return "Administrator"
        return "Service" if record.is_service else "Person"

    def value_state(self, record: User) -> str:
        if not record.is_active:
            return "Switched off"
        return "Locked" if record.username in self.locked else "Active"

    def render_state(self, record: User) -> str:
        word = self.value_state(record)
        return badge({"Active": "good", "Locked": "warn"}.get(word, "muted"), word)


class SiteAuditTable(AuditTable):
    facility = Key()
    secondary = ("source", "kind")

    class Meta:
        sequence = ("at", "facility", "...")
