"""Reading the addresses of the database, the broker and the mail server from the environment."""

import os
from collections.abc import Callable
from typing import TypeVar
from urllib.parse import parse_qsl, quote, urlencode, urlsplit

from django.core.exceptions import ImproperlyConfigured

Parsed = TypeVar("Parsed")


def read_address(variable: str, parse: Callable[[str], Parsed], example: str) -> Parsed:
    """A password may hold # or / as it is. No error repeats any part of the address."""
    address = os.environ[variable]
    scheme, _, rest = address.partition("://")
    login, at, place = rest.rpartition("@")
    user, colon, password = login.partition(":")
    if colon and "/" not in user and not _is_query(password):
        address = f"{scheme}://{quote(user, '%')}:{quote(password, '%')}{at}{place}"
    try:
        return parse(address)
    except (ValueError, ImproperlyConfigured):
        raise ImproperlyConfigured(f"{variable} must look like {example}.") from None


def _is_query(text: str) -> bool:
    """Whether the last @ stands in an option, as in host:5432/name?user=me@example.org."""
    return "=" in text.partition("/")[2].partition("?")[2]


def checked_redis(address: str) -> str:
    """Celery checks no certificate for rediss:// unless the address tells it to."""
    parts = urlsplit(address)
    parts.port  # noqa: B018 (It raises ValueError if it is not a number.)
    options = dict(parse_qsl(parts.query))
    if parts.scheme != "rediss":
        return address
    if options.setdefault("ssl_cert_reqs", "required").lower().endswith("required"):
        options.setdefault("ssl_check_hostname", "true")
    return parts._replace(query=urlencode(options)).geturl()
