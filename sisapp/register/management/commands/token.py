from argparse import ArgumentParser
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import Role, User
from sisapp.accounts.tokens import create_token
from sisapp.core.commands import DatabaseCommand
from sisapp.core.errors import Refused
from sisapp.register.facilities import facility_named, set_role


class Command(DatabaseCommand):
    help = "Print a new API token for one facility, making a service account if NAME is new."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", metavar="NAME")
        parser.add_argument("--facility", required=True, metavar="CODE")
        parser.add_argument("--role", required=True, choices=Role.values)

    @transaction.atomic
    def handle(self, *args: Any, **options: Any) -> None:
        facility, role = facility_named(options["facility"]), Role(options["role"])
        user = User.objects.filter(username=options["name"]).first() or _service(options["name"])
        held = facility.memberships.filter(user=user).first()
        if not held or Role(held.role).rank < role.rank:
            set_role(facility=facility, actor=COMMAND_LINE, user=user, role=role)
        self.stdout.write(
            create_token(actor=COMMAND_LINE, user=user, facility=facility.code, role=role)
        )


def _service(name: str) -> User:
    user = User(username=name, is_service=True)
    user.set_unusable_password()
    try:
        user.full_clean()
    except ValidationError as error:
        raise Refused(error.messages[0], "name") from None
    user.save()
    COMMAND_LINE.entry("added", "users", name, after={"is_service": True}).save()
    return user
