"""How much, and how often, a client of the API may send."""

import time
from io import BytesIO
from typing import Any

from django.conf import settings
from django.core.cache.backends.locmem import LocMemCache
from rest_framework import exceptions, parsers, throttling
from rest_framework.request import Request


class JSONParser(parsers.JSONParser):
    def parse(self, stream: Any, media_type: Any = None, parser_context: Any = None) -> Any:
        # Django applies its size limit to `body`, and not to the stream.
        body = parser_context["request"].body
        try:
            return super().parse(BytesIO(body), media_type, parser_context)
        except RecursionError:
            raise exceptions.ParseError("The JSON nests too deep.") from None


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
