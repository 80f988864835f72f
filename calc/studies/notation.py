"""A voting structure as one line of text: `1oo2(XV-1 + XY-1, XV-2 + XY-2; beta=0.05)`."""

import re
from typing import NoReturn

from calc.engine import limits
from calc.engine.errors import StudyError, shown
from calc.engine.model import Node, Vote
from calc.engine.voting import Voting

SIGNS = "(),+;="
FACTORS = ("beta", "beta_d", "c_factor")


def write_structure(node: Node) -> str:
    if isinstance(node, str):
        return node
    members = [write_structure(member) for member in node.of]
    defaults = Vote(node.of)
    factors = [
        f"{f}={getattr(node, f)}" for f in FACTORS if getattr(node, f) != getattr(defaults, f)
    ]
    if node.needs is None and not factors:
        return " + ".join(members)
    return f"{node.voting}({'; '.join([', '.join(members), *factors])})"


def read_structure(text: str) -> Node:
    """`+` joins in series. `MooN(…)` votes over its channels; factors follow after `;`."""
    words = [word.strip() for word in re.split(f"([{SIGNS}])", text) if word.strip()]
    words.reverse()
    node = _series(words, 0)
    if words:
        _expected("+ or the end", words)
    return node


def _expected(what: str, words: list[str]) -> NoReturn:
    raise StudyError("", f"expected {what}, but found {shown(words[-1]) if words else 'the end'}")


def _took(sign: str, words: list[str]) -> bool:
    return bool(words and words[-1] == sign and words.pop())


def _series(words: list[str], depth: int) -> Node:
    members = [_member(words, depth)]
    while _took("+", words):
        members.append(_member(words, depth))
    return members[0] if len(members) == 1 else Vote(tuple(members))


def _member(words: list[str], depth: int) -> Node:
    if not words or words[-1] in SIGNS:
        _expected("an element's name or a vote such as 1oo2(A, B)", words)
    word = words.pop()
    if not _took("(", words):
        return word
    try:
        voting = Voting.parse(word)
    except StudyError:
        _expected("a voting such as 2oo3 before the bracket", [word])
    if depth >= limits.NESTING:
        raise StudyError("", f"votes nest at most {limits.NESTING} deep")
    channels = [_series(words, depth + 1)]
    while _took(",", words):
        channels.append(_series(words, depth + 1))
    factors: dict[str, float] = {}
    while _took(";", words):
        if not words or words[-1] not in FACTORS or words[-1] in factors:
            _expected("beta, beta_d or c_factor, each once", words)
        name = words.pop()
        if not _took("=", words):
            _expected("=", words)
        try:
            factors[name] = float(words[-1])
        except (ValueError, IndexError):
            _expected("a number such as 0.05", words)
        words.pop()
    if not _took(")", words):
        _expected("a closing bracket", words)
    if voting.size != len(channels):
        raise StudyError("", f"{word} needs {voting.size} channels, and it has {len(channels)}")
    return Vote(tuple(channels), voting.needs, **factors)
