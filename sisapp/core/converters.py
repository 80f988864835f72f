"""`<key:…>` in a page's route: a tag, a SIF number or a type's name, which may hold a slash."""

import re
from urllib.parse import quote

from django.http import HttpRequest
from django.urls import register_converter
from django.utils.http import RFC3986_SUBDELIMS


class KeyConverter:
    regex = "[^/]+"

    def to_python(self, value: str) -> str:
        return re.sub("~(2F|7E)", lambda match: chr(int(match[1], 16)), value)

    def to_url(self, value: object) -> str:
        return str(value).replace("~", "~7E").replace("/", "~2F")


register_converter(KeyConverter, "key")


def here(request: HttpRequest) -> str:
    """The page's address as `reverse` writes it. `request.path` would end at a key's # or ?."""
    return quote(request.path, safe=f"{RFC3986_SUBDELIMS}/~:@")
