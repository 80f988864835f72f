"""Matching a name whatever its punctuation, so that BDV1004 finds 23-BDV-1004."""

import re
from typing import Any

from django.db.models import F, Q
from django.db.models.lookups import IContains

NAME_LENGTH = 100  # A field of at most this length holds a name or a reference, and not prose.
_PUNCTUATION = r"(\W|_)*"


def bare(text: str) -> str:
    """The text's letters and digits."""
    return re.sub(r"[\W_]", "", text)


class _InOrder(IContains):
    """The characters stand in this order, with anything between them."""

    def process_rhs(self, *args: Any) -> Any:
        return "%s", [f"%{'%'.join(self.rhs)}%"]


def loosely(field: str, word: str) -> Q:
    """The field holds the word's letters and digits, with only punctuation between them."""
    if not (characters := bare(word)):
        return Q(pk__in=[])
    # SQLite runs a regular expression in Python, so LIKE first rules most rows out. Its LIKE
    # ignores the case of ASCII letters only.
    quick = _InOrder(F(field), "".join(filter(str.isascii, characters)))
    return Q(quick, **{f"{field}__iregex": _PUNCTUATION.join(characters)})
