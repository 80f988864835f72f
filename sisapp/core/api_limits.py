"""How much, and how often, a client of the API may send."""

import time
from io import BytesIO
from typing import Any

from django.conf import settings
from django.core.cache.backends.locmem import LocMemCache
from rest_framework import exceptions, parsers, throttling
from rest_framework.request import Request

from sisapp.core.errors import Refused

# sisapp's choices: well above the largest plant that is benchmarked, and cheap to refuse.
MOST_IN_A_LIST = 50_000
MOST_VALUES = 1_000_000


def limited_body(request: Any) -> bytes:
    """Django applies its size limit to `body`, and not to the stream. Nor does it count objects,
    each of which takes far more memory than its two bytes."""
    body: bytes = request.body
    if body.count(b"{") + body.count(b"[") > MOST_VALUES:
        raise Refused(f"The request has over {MOST_VALUES:,} values. Split it.")
    return body


def check_lengths(document: object) -> None:
    """Refuse too long a list anywhere in the request, before anything in it is validated."""
    values, waiting = 0, [("", document)]
    while waiting:
        place, inner = waiting.pop()
        if not isinstance(inner, dict | list):
            continue
        if len(inner) > MOST_IN_A_LIST:
            raise Refused(f"A list may hold at most {MOST_IN_A_LIST:,}.", place[1:200] or None)
        if (values := values + len(inner)) > MOST_VALUES:
            raise Refused(f"The request has over {MOST_VALUES:,} values. Split it.")
        members = inner.items() if isinstance(inner, dict) else enumerate(inner)
        waiting += [
            (f"{place}.{name}"[:200], member)
            for name, member in members
            if member and isinstance(member, dict | list)
        ]


class JSONParser(parsers.JSONParser):
    def parse(self, stream: Any, media_type: Any = None, parser_context: Any = None) -> Any:
        body = limited_body(parser_context["request"])
        try:
            document = super().parse(BytesIO(body), media_type, parser_context)
        except RecursionError:
            raise exceptions.ParseError("The JSON nests too deep.") from None
        check_lengths(document)
        return document


class RateLimit(throttling.BaseThrottle):
    """Counts each token's or user's requests by the minute of the clock.

    The counts stay in this process, so a Redis that is down cannot stop a write. The framework's
    own throttles keep a list of every request's time, which is slow at thousands a minute.
    """

    counts = LocMemCache("api-requests", {"TIMEOUT": 120, "OPTIONS": {"MAX_ENTRIES": 10_000}})

    def allow_request(self, request: Request, view: Any) -> bool:
        if not settings.API_REQUESTS_PER_MINUTE:
            return True
        minute, self.second = divmod(int(time.time()), 60)
        key = f"{minute}:{request.user.pk}:{getattr(request.auth, 'pk', '')}"
        self.counts.add(key, 0)
        return self.counts.incr(key) <= settings.API_REQUESTS_PER_MINUTE

    def wait(self) -> float:
        return 60 - self.second
