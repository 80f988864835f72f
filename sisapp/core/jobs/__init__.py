"""The one way to run background work: on Celery with a broker, and in a thread without one.

A task is work that nobody waits for, and that may be lost or repeated: `send` a `@task`, and let
a receiver of `swept` send it again for as long as it is needed.

A job is work whose outcome somebody wants. Mark its function with `@job`. A request that waits
for the answer uses `call`. A page that comes back later uses `start`, `wait` and `result`.
"""

from sisapp.core.jobs.runner import is_running, send, start_background, swept, task
from sisapp.core.jobs.services import JobFailed, call, job, named, result, start, wait

__all__ = [
    "JobFailed",
    "call",
    "is_running",
    "job",
    "named",
    "result",
    "send",
    "start",
    "start_background",
    "swept",
    "task",
    "wait",
]
