from getpass import getuser
from typing import Any

from django.contrib.auth.management.commands import changepassword

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import User
from sisapp.accounts.services.users import note_new_password
from sisapp.core.commands import DatabaseCommand


class Command(DatabaseCommand, changepassword.Command):
    help = "Set a user's password, and lift their login lockout."

    def handle(self, *args: Any, **options: Any) -> str | None:
        said = changepassword.Command.handle(self, *args, **options)
        user = User.objects.get(username=options["username"] or getuser())
        note_new_password(actor=COMMAND_LINE, user=user)
        return said
