"""Service time: 24 h for each day from installation up to, but not including, the day asked for."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

import numpy as np

from .plant import Tag

_NEVER = date.max.toordinal()


def service_hours(tags: Iterable[Tag], days: Sequence[date]) -> list[float]:
    """The tags' total service time up to each of the days."""
    spans = np.array([span for tag in tags for span in _spans(tag)], dtype=np.int64).reshape(-1, 2)
    until = np.array([day.toordinal() for day in days], dtype=np.int64)
    return (24.0 * (_days_since(spans[:, 0], until) - _days_since(spans[:, 1], until))).tolist()


def _days_since(events: np.ndarray, until: np.ndarray) -> np.ndarray:
    """For each day, the summed age of the events before it."""
    events = np.sort(events)
    count = np.searchsorted(events, until)
    return count * until - np.concatenate(([0], np.cumsum(events)))[count]


def _spans(tag: Tag) -> Iterator[tuple[int, int]]:
    """The stretches in service, as first day in and first day out."""
    start = tag.installed.toordinal()
    end = tag.removed.toordinal() if tag.removed else _NEVER
    if tag.out_of_service:
        for out, back in sorted(tag.out_of_service, key=lambda period: period[0]):
            if start < (stop := min(out.toordinal(), end)):
                yield start, stop
            start = max(start, stop, back.toordinal() if back else _NEVER)
    if start < end:
        yield start, end
