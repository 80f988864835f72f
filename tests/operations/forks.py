"""Runs `sisapp` in a copy of a process that has already imported the libraries.

Importing them takes longer than most commands do. The copy still reads its own settings, and
imports sisapp itself.
"""

import atexit
import gc
import multiprocessing
import os
import sys

# None of these reads Django's settings when it is imported.
LIBRARIES = [
    "calc.followup", "calc.studies", "calc.workbench", "celery.app.base", "celery.apps.worker",
    "celery.beat", "celery.bin.celery", "celery.concurrency.prefork", "celery.worker.consumer",
    "django.contrib.admin", "django.core.management.commands.migrate", "django.core.wsgi",
    "django.db.migrations", "django.db.models", "django.forms", "django.template.defaulttags",
    "django.test", "django.views.generic", "environ", "kombu.transport.redis", "markdown_it",
    "msgspec", "psycopg", "redis", "requests", "rich.console", "rich.table", "scipy.linalg",
    "scipy.optimize", "scipy.stats", "waitress", "xlsxwriter", "yaml",
]  # fmt: skip


class Fork:
    """What the tests use of `subprocess.Popen`."""

    def __init__(self, arguments, folder, environment, output, errors):
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload([__name__, *LIBRARIES])
        self._process = context.Process(
            target=_run, args=(arguments, str(folder), environment, str(output), str(errors))
        )
        self._process.start()
        self.pid, self.kill = self._process.pid, self._process.kill
        self.terminate = self._process.terminate

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout=None):
        self._process.join(timeout)
        assert self.poll() is not None, f"still running after {timeout} s"
        return self.poll()


def _run(arguments, folder, environment, output, errors):
    from django.conf import settings

    gc.freeze()
    os.setsid()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for number, path in (1, output), (2, errors):
        os.dup2(os.open(path, os.O_WRONLY | os.O_APPEND), number)
    assert not settings.configured, "One of the libraries has read the settings."
    sys.argv = ["sisapp", *arguments]
    from sisapp.cli import main

    try:
        main()
    finally:
        atexit._run_exitfuncs()  # `multiprocessing` would exit without them.
