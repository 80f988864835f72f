"""Who is acting, and the append-only trail of what they did."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from django.core.exceptions import PermissionDenied
from django.db import connections

from sisapp.accounts.models import AuditEntry, Role, Token, User

Values = Mapping[str, object] | None


@dataclass(frozen=True, slots=True)
class Actor:
    """A user or the command line, with its role in the facility at hand."""

    name: str
    source: str  # page, api, import or command
    role: Role
    user: User | None = None
    token: Token | None = None

    @property
    def person(self) -> User | None:
        """The account of whoever is behind this actor: a token counts as the person who made it.

        Store it beside `name` wherever a second person must decide later.
        """
        return (self.token and self.token.made_by) or self.user

    def is_same_person(self, account: User | None, name: str) -> bool:
        """Whether the actor with this stored `person` and `name` was, at bottom, this one."""
        if name == self.name or not (account and self.person):
            return name == self.name
        if account.is_service:  # Stored by 1.0.0, which did not note whose token was used.
            return account.tokens.filter(made_by=self.person).exists()
        return account == self.person

    def can(self, role: Role) -> bool:
        return self.role.rank >= role.rank

    def require(self, role: Role) -> None:
        if not self.can(role):
            raise PermissionDenied(f"This needs the {role} role, and yours is {self.role}.")

    @property
    def can_report(self) -> bool:
        return self.can(Role.REPORTER)

    @property
    def can_engineer(self) -> bool:
        return self.can(Role.ENGINEER)

    @property
    def can_approve(self) -> bool:
        return self.can(Role.APPROVER)

    def entry(
        self,
        action: str,
        resource: str,
        key: object,
        *,
        before: Values = None,
        after: Values = None,
        reason: str = "",
        facility: str = "",
    ) -> AuditEntry:
        """An unsaved audit row. Inside a facility, `register.changes.change` saves them."""
        return AuditEntry(
            facility=facility,
            actor=self.name,
            source=self.source,
            action=action,
            kind=resource,
            key=str(key),
            before=before,
            after=after,
            reason=reason,
        )


# Whoever can run the command can open the database, so it has every role.
COMMAND_LINE = Actor("command line", "command", Role.APPROVER)

# The tables whose rows the database refuses to delete or change, by the name of their triggers.
# Each has its columns that are frozen (none listed: all of them) and the refusal's words.
FROZEN: dict[str, tuple[str, Sequence[str], str]] = {
    "audit": (AuditEntry._meta.db_table, (), "The audit trail is append-only."),
}


def protect_trail(using: str = "default", **kwargs: object) -> None:
    """Runs after every migration, since SQLite drops a table's triggers when it is altered."""
    connection = connections[using]
    with connection.cursor() as cursor:
        for name, (table, frozen, message) in _existing(using):
            present = {
                c.name for c in connection.introspection.get_table_description(cursor, table)
            }
            columns = ", ".join(f'"{column}"' for column in frozen if column in present)
            update = f"UPDATE OF {columns}" if columns else "UPDATE"
            if connection.vendor == "sqlite":
                for verb, event in ("update", update), ("delete", "DELETE"):
                    cursor.execute(
                        f"CREATE TRIGGER IF NOT EXISTS {name}_no_{verb} BEFORE {event} ON {table} "
                        f"BEGIN SELECT RAISE(ABORT, '{message}'); END"
                    )
                continue
            cursor.execute(
                f"CREATE OR REPLACE FUNCTION {name}_refuse() RETURNS trigger LANGUAGE plpgsql AS "
                f"$$ BEGIN RAISE EXCEPTION '{message}'; END $$"
            )
            cursor.execute(
                f"CREATE OR REPLACE TRIGGER {name}_append_only BEFORE {update} OR DELETE OR "
                f"TRUNCATE ON {table} FOR EACH STATEMENT EXECUTE FUNCTION {name}_refuse()"
            )


def unprotect_trail(using: str = "default") -> None:
    """For tests, which empty the database."""
    connection = connections[using]
    with connection.cursor() as cursor:
        for name, (table, _, _) in _existing(using):
            if connection.vendor == "sqlite":
                for verb in "update", "delete":
                    cursor.execute(f"DROP TRIGGER IF EXISTS {name}_no_{verb}")
            else:
                cursor.execute(f"DROP TRIGGER IF EXISTS {name}_append_only ON {table}")


def _existing(using: str) -> list[tuple[str, tuple[str, Sequence[str], str]]]:
    tables = connections[using].introspection.table_names()
    return [(name, frozen) for name, frozen in FROZEN.items() if frozen[0] in tables]
