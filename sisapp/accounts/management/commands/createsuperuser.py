from typing import Any

from django.contrib.auth.management.commands import createsuperuser

from sisapp.accounts.audit import COMMAND_LINE
from sisapp.accounts.models import User
from sisapp.accounts.services.users import values_of
from sisapp.core.commands import DatabaseCommand


class Command(DatabaseCommand, createsuperuser.Command):
    help = "Add an administrator."

    def handle(self, *args: Any, **options: Any) -> None:
        administrators = User.objects.filter(is_superuser=True)
        known = list(administrators.values_list("pk", flat=True))
        createsuperuser.Command.handle(self, *args, **options)
        for user in administrators.exclude(pk__in=known):
            COMMAND_LINE.entry("added", "users", user.username, after=values_of(user)).save()
