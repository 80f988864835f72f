"""How a service says no. Pages, the API and commands each turn this into their own form."""

from collections.abc import Iterable
from dataclasses import dataclass

MOST_PROBLEMS = 1000  # in one answer. sisapp's choice: enough to see what is wrong.


@dataclass(frozen=True, slots=True)
class Problem:
    """One fault in the input. `index` counts from 0 among the rows given to the service."""

    message: str
    field: str | None = None
    value: object = None
    index: int | None = None

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message


class Refused(Exception):
    """The input is invalid, and nothing was saved."""

    def __init__(self, problems: str | Iterable[Problem], field: str | None = None) -> None:
        self.problems = [Problem(problems, field)] if isinstance(problems, str) else list(problems)
        super().__init__("\n".join(map(str, self.problems[:50])))
