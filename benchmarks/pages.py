"""Every page and list of the large plant, found by going through the routes."""

import re
from collections.abc import Iterator
from typing import Any

from django.test import Client
from django.urls import NoReverseMatch, URLResolver, get_resolver, reverse

KEYS = ["SIF-0007", "T-00007", "Shutdown valve", "IR-0001", "FR-0001", "benchmark"]
KEYS += [f"{kind}-7" for kind in ("failures", "tests", "demands", "bypasses", "outages")]
KEYS += ["actions-1", "deferrals-1", "replacements-1"]
# These write out a whole facility, so their time grows with it.
EXPORTS = ("export", "api-export")
# Pages that do their work only when given something to work on.
QUERIES = {
    "search": "?q=T00007",
    "api-search": "?q=T00007",
    "revisions-new": "?type=Shutdown+valve&months0=1&months1=1",
    **dict.fromkeys(["bypasses-preview", "api-bypass-effect"], "?tag=T-00007"),
    **dict.fromkeys(["deferrals-preview", "api-deferral-effect"], "?tag=T-00000&until=2099-01-01"),
    "demands-new": "?sif=SIF-0007",
    "tests-new": "?sif=SIF-0007",
    "procedures-follow": "?version=1",
}


def every_route(patterns: list[Any] | None = None, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each route's whole pattern, with Django's `URLPattern` for it."""
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        route = prefix + str(pattern.pattern)
        if isinstance(pattern, URLResolver):
            yield from every_route(pattern.url_patterns, route)
        else:
            yield route, pattern


def routes() -> Iterator[tuple[str, str]]:
    """The name and pattern of every named route outside Django's admin."""
    for route, pattern in every_route():
        if pattern.name and not route.startswith("admin/"):
            yield pattern.name, route


def pages(client: Client, code: str) -> Iterator[tuple[str, str, int]]:
    """Each route's name, an address of it that exists if there is one, and its answer to GET."""
    for name, route in routes():
        if name in EXPORTS:
            continue
        blanks, address, answer = re.findall(r"<(?:\w+:)?(\w+)>", route), "", 404
        for key in KEYS if set(blanks) - {"code"} else [""]:
            values = {blank: code if blank == "code" else key for blank in blanks}
            try:
                address = reverse(name, kwargs=values) + QUERIES.get(name, "")
            except NoReverseMatch:
                break
            if (answer := client.get(address).status_code) != 404:
                break
        yield name, address, answer
