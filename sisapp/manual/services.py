"""The manual's Markdown as HTML, and the section that explains each page of the application.

A section names the routes that it explains in a comment under its heading, such as
`<!-- help: failures review -->`. A route that no section names takes the section of the route that
its name starts with, so `failures-edit` falls back on `failures`.
"""

import re
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe
from markdown_it import MarkdownIt

FOLDER: Path = settings.ASSET_DIR / "docs"
CONTENTS = "README"
_HELP = re.compile(r"^<!-- help: (.*) -->\n", re.MULTILINE)
_EXPLAINED = re.compile(rf"^#+ (.*)\n+{_HELP.pattern}", re.MULTILINE)


class Page(NamedTuple):
    title: str
    sections: list[tuple[str, str]]
    """The anchor and the heading of each main section."""
    html: SafeString


@cache
def page_names() -> frozenset[str]:
    return frozenset(file.stem for file in FOLDER.glob("*.md"))


def address_of(name: str, anchor: str = "") -> str:
    page = reverse("manual") if name == CONTENTS else reverse("manual-page", args=[name])
    return f"{page}#{anchor}" if anchor else page


def anchor_of(heading: str) -> str:
    """As GitHub makes it, so that one link works in both places."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


@cache
def page_of(name: str) -> Page:
    """`name` must be one of `page_names`. HTML in the Markdown is shown as text."""
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = markdown.parse(_HELP.sub("", _text(name)))
    title, sections = tokens[1].content, []
    for token, following in pairwise(tokens):
        if token.type == "heading_open":
            token.attrSet("id", anchor := anchor_of(following.content))
            sections += [(anchor, following.content.replace("`", ""))] * (token.tag == "h2")
        for child in token.children or ():
            if link := re.fullmatch(r"([\w-]+)\.md(?:#(.*))?", str(child.attrGet("href"))):
                child.attrSet("href", address_of(*link.groups("")))
            elif child.type == "image":
                child.attrSet("src", reverse("manual-image", args=[child.attrGet("src")]))
    html = markdown.renderer.render(tokens[3:], markdown.options, {})
    # Wide tables and code scroll sideways, which the keyboard must be able to do too.
    html = html.replace("<table>", '<div class="scroll" tabindex="0"><table>')
    html = html.replace("</table>", "</table></div>").replace("<pre>", '<pre tabindex="0">')
    return Page(title, sections, mark_safe(html))


@cache
def sections_by_route() -> dict[str, tuple[str, str]]:
    """The page and anchor that explain each route."""
    return {
        route: (name, anchor_of(heading))
        for name in page_names()
        for heading, routes in _EXPLAINED.findall(_text(name))
        for route in routes.split()
    }


def help_for(route: str) -> str:
    """The address of a route's section, or of the contents if it has none."""
    sections = sections_by_route()
    while route and route not in sections:
        route = route.rpartition("-")[0]
    return address_of(*sections.get(route, (CONTENTS,)))


def help_link(request: HttpRequest) -> dict[str, str]:
    """Gives every template `help_address`."""
    match = request.resolver_match
    return {"help_address": help_for((match and match.url_name) or "")}


def _text(name: str) -> str:
    return (FOLDER / f"{name}.md").read_text(encoding="utf-8")
