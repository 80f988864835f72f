"""The `sisapp` command: our own commands and every Django management command."""

import os
import secrets
import sys

from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line

from sisapp import __version__


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "sisapp.settings")
    arguments = sys.argv[1:]
    if arguments in (["--version"], ["version"]):
        print(__version__)
        return
    if arguments[:1] == ["close-period"]:
        arguments[0] = "close_period"
    if arguments[:1] == ["calc"]:
        # A calculation signs nothing, so it need not create the data folder for a key.
        os.environ.setdefault("SISAPP_SECRET_KEY", secrets.token_urlsafe())
    try:
        execute_from_command_line(["sisapp", *arguments])
    except ImproperlyConfigured as error:
        sys.exit(f"sisapp: {error}")
