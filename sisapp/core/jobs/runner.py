"""Carries a task to a Celery worker or, without a broker, to a thread of this process."""

import atexit
import logging
import threading
import time
from collections.abc import Callable, Hashable
from typing import ClassVar, NamedTuple

from django.conf import settings
from django.db import close_old_connections, connection
from django.dispatch import Signal

log = logging.getLogger(__name__)
# Sent every few seconds, for work that must be tried again until it is done.
swept = Signal()
# sisapp's choices: a change made by a command shows within a second or two, and a fault that
# lasts does not fill the log.
THREAD_SWEEP_SECONDS = 1.0
RETRY_SECONDS = 15.0
# A stream of writes asks for the same task again and again, and each message costs a worker time.
REPEAT_SECONDS = 0.2


class Task:
    """A function that can be sent by its name. Celery is imported only where there is a broker."""

    every: ClassVar[list["Task"]] = []

    def __init__(self, run: Callable[..., object]) -> None:
        self.run, self.name = run, f"{run.__module__}.{run.__name__}"
        self.every.append(self)

    def delay(self, *arguments: Hashable) -> None:
        from sisapp.celery import app

        app.send_task(self.name, arguments)


task = Task


class Message(NamedTuple):
    task: Task
    arguments: tuple[Hashable, ...]


class Lane:
    """A queue served by threads that end when it is empty. Equal messages wait as one."""

    def __init__(self, handle: Callable[[Message], object], threads: int = 1) -> None:
        self._handle, self._most = handle, threads
        self._lock = threading.Lock()
        self._waiting: dict[Message, None] = {}
        self._threads: set[threading.Thread] = set()

    def put(self, message: Message) -> None:
        with self._lock:
            self._waiting[message] = None
            # A forked process inherits its parent's list of threads, but not the threads.
            self._threads = {thread for thread in self._threads if thread.is_alive()}
            if len(self._threads) < self._most:
                self._threads.add(thread := threading.Thread(target=self._serve, daemon=True))
                thread.start()

    def finish(self, seconds: float | None = None) -> None:
        for thread in list(self._threads):
            thread.join(seconds)

    def _serve(self) -> None:
        while True:
            with self._lock:
                if not self._waiting:
                    self._threads.discard(threading.current_thread())
                    return
                del self._waiting[message := next(iter(self._waiting))]
            self._handle(message)


_retry_at: dict[Message, float] = {}


def run_here(message: Message) -> None:
    """Run a task in a lane's thread. After a fault, the same message is dropped for a while."""
    if time.monotonic() < _retry_at.get(message, 0):
        return
    try:
        message.task.run(*message.arguments)
        _retry_at.pop(message, None)
    except Exception:
        log.exception("The task %s%s failed.", message.task.name, message.arguments)
        _retry_at[message] = time.monotonic() + RETRY_SECONDS
    finally:
        connection.close()


def _run_and_rest(message: Message) -> None:
    """Rests for half as long as the task ran, so that a stream of tasks leaves time for pages."""
    started = time.monotonic()
    run_here(message)
    time.sleep(min((time.monotonic() - started) / 2, 0.5))


def publish(message: Message) -> bool:
    """Give a message to the broker, and say whether it took it."""
    try:
        message.task.delay(*message.arguments)
    except Exception as error:  # Celery passes on the errors of several libraries.
        log.warning("The broker took no message (%s). The sweep will catch up.", error)
        return False
    return True


_repeat_at: dict[Message, float] = {}


def _publish_sparingly(message: Message) -> None:
    """A repeated message waits a moment, and those that come meanwhile become one."""
    time.sleep(max(_repeat_at.get(message, 0) - time.monotonic(), 0))
    publish(message)
    _repeat_at[message] = time.monotonic() + REPEAT_SECONDS


# Messages are published from a thread, so that no write ever waits for the broker. A command
# gives its last message half a second before it exits.
_publisher, _stand_in = Lane(_publish_sparingly), Lane(_run_and_rest)
atexit.register(_publisher.finish, 0.5)
_started = threading.Event()


def is_running() -> bool:
    """Whether a task that is sent has a worker or a thread to go to."""
    return bool(settings.REDIS_URL) or _started.is_set()


def send(task: Task, *arguments: Hashable) -> None:
    """Ask for a task and return at once. If nothing runs tasks, a later sweep must find it."""
    if is_running():
        (_publisher if settings.REDIS_URL else _stand_in).put(Message(task, arguments))


@task
def sweep() -> bool:
    """Send `swept`, and say whether every receiver succeeded. Django logs those that did not."""
    return not any(isinstance(answer, Exception) for _, answer in swept.send_robust(None))


def start_background() -> Callable[[], None]:
    """Run tasks and the sweep in threads, in place of a worker. Returns a function to stop it."""
    stopping = threading.Event()

    def keep_sweeping() -> None:
        pause = 0.0
        while not stopping.wait(pause):
            close_old_connections()
            pause = THREAD_SWEEP_SECONDS if sweep.run() else RETRY_SECONDS
        connection.close()

    def stop() -> None:
        stopping.set()
        sweeper.join()
        _started.clear()
        _stand_in.finish()

    _started.set()
    sweeper = threading.Thread(target=keep_sweeping, name="sweep", daemon=True)
    sweeper.start()
    return stop
