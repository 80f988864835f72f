"""What our management commands have in common."""

from argparse import ArgumentTypeError
from datetime import date
from typing import Any

from django.core.exceptions import PermissionDenied
from django.core.management import BaseCommand, CommandError, call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor

from sisapp.core.errors import Refused


def iso_date(text: str) -> date:
    """An argument type for dates."""
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a date of the form 2025-12-31") from None


class DatabaseCommand(BaseCommand):
    """Sets up an empty database first, and turns a refusal into a message without traceback."""

    requires_system_checks: list[str] = []

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            self.prepare_database()
            return super().execute(*args, **options)
        except (Refused, PermissionDenied, OSError) as error:
            raise CommandError(str(error)) from error
        except DatabaseError as error:
            raise CommandError(f"The database failed: {error}") from error

    def prepare_database(self) -> None:
        executor = MigrationExecutor(connection)
        if not executor.loader.applied_migrations:
            call_command("migrate", verbosity=0, interactive=False)
        elif executor.migration_plan(executor.loader.graph.leaf_nodes()):
            raise CommandError("The database is from an older version. Run `sisapp migrate`.")
