"""Who is acting, and the append-only trail of what they did."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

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

_TABLE = AuditEntry._meta.db_table
_MESSAGE = "The audit trail is append-only."
_PROTECT = {
    "sqlite": [
        f"CREATE TRIGGER IF NOT EXISTS audit_no_{verb} BEFORE {verb} ON {_TABLE} "
        f"BEGIN SELECT RAISE(ABORT, '{_MESSAGE}'); END"
        for verb in ("update", "delete")
    ],
    "postgresql": [
        "CREATE OR REPLACE FUNCTION audit_refuse() RETURNS trigger LANGUAGE plpgsql AS "
        f"$$ BEGIN RAISE EXCEPTION '{_MESSAGE}'; END $$",
        f"CREATE OR REPLACE TRIGGER audit_append_only BEFORE UPDATE OR DELETE OR TRUNCATE "
        f"ON {_TABLE} FOR EACH STATEMENT EXECUTE FUNCTION audit_refuse()",
    ],
}
_UNPROTECT = {
    "sqlite": [f"DROP TRIGGER IF EXISTS audit_no_{verb}" for verb in ("update", "delete")],
    "postgresql": [f"DROP TRIGGER IF EXISTS audit_append_only ON {_TABLE}"],
}


def _run(statements: Mapping[str, list[str]], using: str) -> None:
    connection = connections[using]
    if _TABLE in connection.introspection.table_names():
        with connection.cursor() as cursor:
            for statement in statements[connection.vendor]:
                cursor.execute(statement)


def protect_trail(using: str = "default", **kwargs: Any) -> None:
    """Runs after every migration, since SQLite drops a table's triggers when it is altered."""
    _run(_PROTECT, using)


def unprotect_trail(using: str = "default") -> None:
    """For tests, which empty the database."""
    _run(_UNPROTECT, using)
