from argparse import ArgumentParser
from typing import Any

from django.db import transaction

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import Role
from sisapp.accounts.services.tokens import create_token
from sisapp.accounts.services.users import add_user, user_named
from sisapp.core.commands import DatabaseCommand
from sisapp.core.errors import Refused
from sisapp.register.services.facilities import facility_named, set_role


class Command(DatabaseCommand):
    help = "Print a new API token for one facility, making a service account if NAME is new."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", metavar="NAME")
        parser.add_argument("--facility", required=True, metavar="CODE")
        parser.add_argument("--role", required=True, choices=Role.values)

    @transaction.atomic
    def handle(self, *args: Any, **options: Any) -> None:
        facility, role = facility_named(options["facility"]), Role(options["role"])
        name = options["name"]
        user = user_named(name) or add_user(actor=COMMAND_LINE, username=name, is_service=True)
        if not user.is_active:
            raise Refused(f"The account “{user}” is switched off.", "name")
        held = facility.memberships.filter(user=user).first()
        if not held or Role(held.role).rank < role.rank:
            set_role(facility=facility, actor=COMMAND_LINE, user=user, role=role)
        self.stdout.write(
            create_token(actor=COMMAND_LINE, user=user, facility=facility.code, role=role)
        )
