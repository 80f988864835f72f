"""The `sisapp` command: our own commands and every Django management command."""

import os
import sys

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line, load_command_class

from sisapp import __version__
from sisapp.core.process import tune_process

HELP = """\
usage: sisapp COMMAND [options]

Follow-up of safety instrumented functions. To look around: sisapp serve --demo

Running a site
  serve          Serve the pages and the API
  worker         Run a Celery worker, where REDIS_URL is set
  token          Print a new API token
  backup         Write everything to one file
  restore        Load a backup, on SQLite or PostgreSQL
  verify         Check the audit trail and issued reports for alterations

Working with a facility
  import         Read types, tags, SIFs or records from a file
  undo           Take an import back
  export         Write types, tags, SIFs or records to a file
  rename         Rename a type, tag or SIF
  status         Show each SIF against its target
  doubts         List the doubts on SIFs, or settle one
  revisions      List the revisions, or raise, show or decide one
  approve        Give a bypass its permit, or approve a deferral
  credit         Credit a demand or trip as a partial test
  countersign    Countersign an issued follow-up report
  dossier        Write the prior-use dossier of an equipment type
  indicators     Show the indicators of the last 30 days, or set their targets
  settings       Show or change a facility's settings
  plan           Find the test intervals that meet every target with least work
  close-period   End an observation period

Calculating
  fleet          Compare an equipment type's rate across facilities
  calc           Calculate the studies in a file; needs no database

`sisapp COMMAND --help` explains one command. Django's commands, such as migrate and
changepassword, work too; `sisapp help --commands` lists them all."""


def main() -> None:
    arguments = sys.argv[1:]
    if arguments in ([], ["help"], ["--help"], ["-h"]):
        print(HELP)
        return
    if arguments in (["--version"], ["version"]):
        print(__version__)
        return
    name = 1 if arguments[0] == "help" else 0
    if arguments[name] == "close-period":
        arguments[name] = "close_period"
    try:
        if arguments[0] == "calc":
            return _calculate(arguments)
        os.environ.setdefault("DJANGO_SETTINGS_MODULE", "sisapp.settings")
        # Django would hide a bad setting behind "Unknown command".
        settings.INSTALLED_APPS  # noqa: B018
        execute_from_command_line(["sisapp", *arguments])
    except ImproperlyConfigured as error:
        sys.exit(f"sisapp: {error}")
    except KeyboardInterrupt:
        sys.exit(130)


def _calculate(arguments: list[str]) -> None:
    """A calculation needs no setting, data folder or app, so it does not wait for them to load."""
    tune_process()
    if not settings.configured:
        settings.configure()
    load_command_class("sisapp.studies", "calc").run_from_argv(["sisapp", *arguments])
