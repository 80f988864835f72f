"""Long calculations on a site: they take turns, and a worker runs them if there is one."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import BoundedSemaphore

from rest_framework import exceptions

from sisapp.core import jobs
from sisapp.studies.calculations.services import Done, Options, run_calculation

# calc's limits keep one calculation to seconds. This keeps several from taking every thread.
slow_calculations = BoundedSemaphore(2)


SLOW_METHODS = ("markov", "simulation", "all")


@contextmanager
def slow_turn() -> Iterator[None]:
    if not slow_calculations.acquire(blocking=False):
        raise exceptions.Throttled(wait=5, detail="Other long calculations are running.")
    try:
        yield
    finally:
        slow_calculations.release()


def in_turn(method: object, function: Callable[..., Done], *arguments: object) -> Done:
    """Call a job's function: here if the method is quick, and else in its turn, as a job."""
    if method not in SLOW_METHODS:
        return function(*arguments)
    with slow_turn():
        return jobs.call(function, *arguments)


@jobs.job
def answer_json(document: object, options: Options) -> dict[str, object]:
    return run_calculation(document, options).as_dict()
