"""Waitress, set up so that no sort of request or connection can stop the others."""

import os
import re
import socket
import threading
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

from waitress.adjustments import Adjustments
from waitress.server import TcpWSGIServer

# The numbers are sisapp's choices. Writers may wait for a lock, and long reads for a job, so each
# sort may take only some of the threads. The rest always serve pages and /healthz.
THREADS = 18
WRITERS, WRITERS_IN_A_FACILITY = 8, 4
LONG_READS, LONG_READS_OF_A_SORT = 6, 3
MOST_CONNECTIONS = 1000

_FACILITY = re.compile(r"/(?:f|api/v1/facilities)/([^/]+)/")
_LONG_READ = re.compile(r"[/?&](export|plan|methods|as_of)[/=]|^/api/[^?]*/(status|verify)/")
# A POST that calculates, or waits for a job that does, must not take a failure report's turn.
_LONG_POST = re.compile(
    r"^[^?]*/(new/report|reports|calculations|study-preview)/\?|^/api/[^?]*/(what-if)/\?"
)


class Share(NamedTuple):
    """A sort of request, and how many threads it may hold."""

    name: str
    threads: int


def shares_of(method: str, address: str) -> list[Share]:
    reads = method in ("GET", "HEAD", "OPTIONS")
    if sort := (_LONG_READ if reads else _LONG_POST).search(address):
        return [Share("long reads", LONG_READS), Share(sort[1] or sort[2], LONG_READS_OF_A_SORT)]
    if reads:
        return []
    facility = _FACILITY.match(address)
    place = facility[1].upper() if facility else ""
    return [Share("writes", WRITERS), Share(f"writes in {place}", WRITERS_IN_A_FACILITY)]


class Turns:
    """Hands requests to the threads. One whose share is used up waits here, without a thread."""

    def __init__(self, start: Callable[["Turn"], None]) -> None:
        self._start, self._lock = start, threading.Lock()
        self._held: Counter[Share] = Counter()
        self._waiting: list[Turn] = []

    def add(self, channel: Any) -> None:
        request = channel.requests[0]
        shares = (
            [] if request.error else shares_of(request.command, f"{request.path}?{request.query}")
        )
        with self._lock:
            self._waiting.append(Turn(self, channel, shares))
            self._admit()

    def end(self, turn: "Turn") -> None:
        with self._lock:
            self._held -= Counter(turn.shares)
            self._admit()

    def _admit(self) -> None:
        waiting, self._waiting = self._waiting, []
        for turn in waiting:
            if all(self._held[share] < share.threads for share in turn.shares):
                self._held.update(turn.shares)
                self._start(turn)
            else:
                self._waiting.append(turn)


class Turn(NamedTuple):
    """What one of waitress's threads runs."""

    turns: Turns
    channel: Any
    shares: list[Share]

    def service(self) -> None:
        try:
            self.channel.service()
        finally:
            self.turns.end(self)

    def cancel(self) -> None:
        self.channel.cancel()


class Server(TcpWSGIServer):
    def __init__(self, application: Any, listener: socket.socket, **options: Any) -> None:
        adjustments = Adjustments(
            sockets=[listener],
            threads=THREADS,
            connection_limit=_connection_limit(),
            asyncore_use_poll=True,  # `select` fails on file numbers over 1,023.
            **options,
        )
        about = listener.family, listener.type, listener.proto, listener.getsockname()
        super().__init__(
            application, _sock=listener, adj=adjustments, bind_socket=False, sockinfo=about
        )
        self._turns = Turns(self.task_dispatcher.add_task)

    def add_task(self, channel: Any) -> None:
        self._turns.add(channel)

    def handle_accept(self) -> None:
        """Near the limit, close the connection that has been idle longest. Browsers reconnect."""
        if len(self.active_channels) > 0.9 * self.adj.connection_limit:
            idle = [
                channel
                for channel in self.active_channels.values()
                if not (channel.requests or channel.total_outbufs_len or channel.will_close)
            ]
            if idle:
                min(idle, key=lambda channel: channel.last_activity).will_close = True
        super().handle_accept()


def _connection_limit() -> int:
    """Each connection takes a file, and may take two more for a large request and its answer."""
    if os.name != "posix":
        return 500  # Windows has only `select`, which watches 512 sockets at most.
    import resource

    allowed, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = 4 * MOST_CONNECTIONS
    if 0 <= allowed < wanted:
        wanted = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
    return wanted // 4
