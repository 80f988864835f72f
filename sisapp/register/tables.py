"""The columns of the register's lists."""

import django_tables2 as tables
from django.db.models import QuerySet
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html

from sisapp.accounts.models import AuditEntry, Token, User
from sisapp.core import formats
from sisapp.core.tables import Figure, Key, Table, Text
from sisapp.core.templatetags.ui import badge
from sisapp.register.filters import subjects
from sisapp.register.models import IntervalChange, Membership, Tag

# What django-tables2 asks of a column's own sorting: the rows, and that they are sorted.
Sorted = tuple[QuerySet[Tag], bool]


class TypeTable(Table):
    type = tables.Column(linkify=True)
    group = tables.Column()
    lambda_du = Figure("Design λDU (/h)", show=formats.scientific)
    beta = Figure("β")
    source = tables.Column("Source")
    manufacturer = tables.Column()
    useful_life_years = Figure("Useful life (years)")
    interval_method = tables.Column()
    secondary = ("manufacturer", "useful_life_years", "interval_method")


class TagTable(Table):
    tag = Key(linkify=True)
    type = tables.Column()
    description = Text()
    area = tables.Column()
    installed = Key()
    test_months = Figure("Test interval", accessor="schedule__test_months", empty_values=())
    partial_test_months = Figure(
        "Partial test", accessor="schedule__partial_test_months", show=formats.months
    )
    secondary = ("area", "installed", "partial_test_months")

    def render_test_months(self, record: Tag) -> str:
        if record.removed:
            return f"Removed {record.removed}"
        return f"With {record.parent}" if record.parent else formats.months(record.schedule()[0])

    def order_test_months(self, tags: QuerySet[Tag], is_descending: bool) -> Sorted:
        return _by_schedule(tags, "test_months", is_descending)

    def order_partial_test_months(self, tags: QuerySet[Tag], is_descending: bool) -> Sorted:
        return _by_schedule(tags, "partial_test_months", is_descending)


def _by_schedule(tags: QuerySet[Tag], field: str, is_descending: bool) -> Sorted:
    months = IntervalChange.objects.value_in_force(field, timezone.localdate())
    order = months.desc(nulls_last=True) if is_descending else months.asc(nulls_last=True)
    return tags.order_by(order, "tag"), True


def _address(record: Membership) -> str:
    return reverse("members-edit", args=[record.facility.code, record.user.username])


class MemberTable(Table):
    username = Key("Username", accessor="user__username", linkify=_address)
    name = tables.Column("Name", accessor="user__get_full_name", order_by="user__last_name")
    email = tables.Column("E-mail address", accessor="user__email")
    role = tables.Column()
    account = tables.Column("Account", accessor="user", order_by="user__is_service")
    made = tables.Column("Account made", accessor="user__origin", order_by="user__date_joined")
    secondary = ("email", "made")

    def render_account(self, value: User) -> str:
        if not value.is_active:
            return "Switched off"
        return "Service" if value.is_service else "Person"


class TokenTable(Table):
    prefix = Key("Starts with")
    user = Key("Account", accessor="user__username")
    label = tables.Column("Used for")
    facility = Key(default="All")
    role = tables.Column("Highest role")
    made_by = Key("Made by", accessor="made_by__username", default="Command line")
    created_at = Key("Made")
    last_used_on = Key("Last used", default="Never")
    revoked_at = Key("Status", empty_values=())
    secondary = ("created_at", "last_used_on")

    def render_revoked_at(self, record: Token) -> str:
        if record.revoked_at:
            return badge("muted", "Revoked")
        return format_html(
            '<button class="small danger" form="revoke" name="revoke" value="{0}" '
            'aria-label="Revoke {0}">Revoke</button>',
            record.prefix,
        )

    def value_revoked_at(self, record: Token) -> str:
        return "Revoked" if record.revoked_at else "Active"


class AuditTable(Table):
    at = Key("When", order_by="id")
    actor = tables.Column("Who")
    source = tables.Column("Through")
    action = tables.Column("Action")
    kind = tables.Column("What")
    key = tables.Column("Name")
    changes = tables.Column(orderable=False, empty_values=(), attrs={"td": {"class": "prose"}})
    secondary: tuple[str, ...] = ("source",)

    def render_kind(self, value: str) -> str:
        return subjects().get(value, value)

    def value_kind(self, value: str) -> str:
        return value

    def render_changes(self, record: AuditEntry) -> str:
        return render_to_string("parts/changes.html", {"entry": record})

    def value_changes(self, record: AuditEntry) -> str:
        changes = [f"{n}: {formats.plain(a)} → {formats.plain(b)}" for n, a, b in record.changes]
        return "; ".join(filter(None, [record.reason, *changes]))
