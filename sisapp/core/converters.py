"""`<key:…>` in a page's route: a tag, a SIF number or a type's name, which may hold a slash."""

import re

from django.urls import register_converter


class KeyConverter:
    regex = "[^/]+"

    def to_python(self, value: str) -> str:
        return re.sub("~(2F|7E)", lambda match: chr(int(match[1], 16)), value)

    def to_url(self, value: object) -> str:
        return str(value).replace("~", "~7E").replace("/", "~2F")


register_converter(KeyConverter, "key")
