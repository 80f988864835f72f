from argparse import ArgumentParser
from typing import Any

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import Role
from sisapp.accounts.services.tokens import create_token
from sisapp.accounts.services.users import add_user, user_named
from sisapp.core.commands import DatabaseCommand
from sisapp.core.errors import Refused
from sisapp.register.changes import change
from sisapp.register.models import Facility
from sisapp.register.services.facilities import facility_named, set_role
from sisapp.register.services.members import needs_check, whose


class Command(DatabaseCommand):
    help = "Print a new API token for one facility, making a service account if NAME is new."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", metavar="NAME")
        parser.add_argument("--facility", required=True, metavar="CODE")
        parser.add_argument("--role", required=True, choices=Role.values)

    def handle(self, *args: Any, **options: Any) -> None:
        facility, role = facility_named(options["facility"]), Role(options["role"])
        with change(facility, COMMAND_LINE, Role.APPROVER, affects_status=False):
            self.make_token(facility, options["name"], role)

    def make_token(self, facility: Facility, name: str, role: Role) -> None:
        user = user_named(name) or add_user(actor=COMMAND_LINE, username=name, is_service=True)
        if not user.is_active:
            raise Refused(f"The account “{user}” is switched off.", "name")
        held = facility.memberships.filter(user=user).first()
        if not held and not user.is_service and needs_check(user, COMMAND_LINE):
            raise Refused(f"{whose(user)} Add it on the facility's Members page first.", "name")
        if not held or Role(held.role).rank < role.rank:
            set_role(facility=facility, actor=COMMAND_LINE, user=user, role=role)
        self.stdout.write(
            create_token(actor=COMMAND_LINE, user=user, facility=facility.code, role=role)
        )
