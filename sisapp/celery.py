"""The Celery application, which runs the tasks of `core.jobs`."""

import os

from celery import Celery
from celery.signals import import_modules

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "sisapp.settings")
app = Celery("sisapp")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()


@import_modules.connect
def register_tasks(**kwargs: object) -> None:
    """A worker sends this signal when it starts, and Celery has set Django up by then."""
    from sisapp.core.jobs.runner import Task

    for task in Task.every:
        app.task(task.run, name=task.name)
