"""What our management commands have in common."""

import os
import sys
from argparse import ArgumentTypeError
from datetime import date
from functools import cache
from pkgutil import iter_modules
from typing import Any

from django.apps import apps
from django.core.exceptions import PermissionDenied
from django.core.management import BaseCommand, CommandError, call_command
from django.db import DatabaseError, connection
from django.db.migrations.recorder import MigrationRecorder

from sisapp.core.errors import Refused

# A session's key is as good as a password, and the name in a failed login may be one.
NOT_BACKED_UP = ("sessions", "axes")


def iso_date(text: str) -> date:
    """An argument type for dates."""
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a date of the form 2025-12-31") from None


def assignment(text: str) -> tuple[str, str]:
    """An argument type for NAME=VALUE."""
    name, equals, value = text.partition("=")
    if not (name and equals):
        raise ArgumentTypeError(f"{text!r} is not of the form NAME=VALUE")
    return name.strip(), value.strip()


class DatabaseCommand(BaseCommand):
    """Sets up an empty database first, and turns a refusal into a message without traceback."""

    requires_system_checks: list[str] = []

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            self.prepare_database()
            return super().execute(*args, **options)
        except BrokenPipeError:  # The reader, such as `head`, has all that it wants.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(1)
        except (Refused, PermissionDenied, OSError) as error:
            raise CommandError(str(error)) from error
        except DatabaseError as error:
            raise CommandError(f"The database failed: {error}") from error

    def prepare_database(self) -> None:
        refuse_newer_database()
        if not (applied := MigrationRecorder(connection).applied_migrations()):
            migrate()
        elif _known_migrations() - applied.keys():
            raise CommandError("The database is from an older version. Run `sisapp migrate`.")


@cache
def _known_migrations() -> set[tuple[str, str]]:
    """By their files' names, which is far quicker than loading them. None of them is squashed."""
    return {
        (app.label, module.name)
        for app in apps.get_app_configs()
        for module in iter_modules([os.path.join(app.path, "migrations")])
    }


def database_is_newer() -> bool:
    """Whether a later version has migrated it. This one would then misread it without a word."""
    applied = MigrationRecorder(connection).applied_migrations().keys()
    return any(app not in NOT_BACKED_UP for app, _ in applied - _known_migrations())


def refuse_newer_database() -> None:
    if database_is_newer():
        raise Refused(
            "The database is from a newer version of sisapp. Install that version again, or "
            "restore a backup that this version made."
        )


def refuse_empty_database() -> None:
    if not MigrationRecorder(connection).applied_migrations():
        raise Refused("The database is empty. Check SISAPP_DATA_DIR and DATABASE_URL.")


def refuse_unfit_database() -> None:
    """Before sisapp's tables are made: PostgreSQL's own errors would come later, and say less."""
    if connection.vendor != "postgresql":
        return
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT current_setting('server_encoding') = 'UTF8', "
            "has_schema_privilege(current_schema(), 'CREATE')"
        )
        is_utf8, may_create = cursor.fetchone()
    if not (is_utf8 and may_create):
        cause = "sisapp's user may not create tables in it" if is_utf8 else "it is not in UTF-8"
        raise Refused(
            f"The database cannot be used: {cause}. Make one with "
            "CREATE DATABASE name OWNER user ENCODING 'UTF8' TEMPLATE template0."
        )


def migrate() -> None:
    refuse_newer_database()
    if not MigrationRecorder(connection).applied_migrations():
        refuse_unfit_database()
    call_command("migrate", verbosity=0, interactive=False)
